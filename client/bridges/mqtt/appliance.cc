#include "client/bridges/mqtt/appliance.h"

#include "client/bridges/common/uptime.h"
#include "client/bridges/mqtt/run.h"
#include "core/text/moment.h"
#include "proto/convert.h"
#include "runtime/auth/secrets.h"

namespace gridlevel::mqtt {
namespace {

constexpr absl::Duration kRepeatAfter = absl::Seconds(10);
// Later than this, the run would lie too far outside the room that was kept for it.
constexpr absl::Duration kLatestStart = absl::Minutes(5);

std::string NewRequestId() { return "run-" + NewSecret().substr(0, 12); }

// Nobody is there to answer a rejection, and late is better than never.
Ask OwnAsk(v1::Submission submission) {
  Ask ask;
  ask.set_digest(Sha256(submission.SerializeAsString()));
  *ask.mutable_submission() = std::move(submission);
  ask.set_may_finish_late(true);
  return ask;
}

}  // namespace

Appliance::Appliance(const Surroundings& around, const ApplianceSettings& settings, Device& device)
    : around_(around), settings_(settings), device_(device) {
  device_.SetSwitch([this] { Steer(); });
}

std::string Appliance::ready_by() const {
  const std::string& chosen = device_.record().ready_by();
  return chosen.empty() ? settings_.ready_by : chosen;
}

absl::Status Appliance::Complete(Order& order) const {
  if (order.best_effort)
    return absl::InvalidArgumentError(
        "an appliance takes no best_effort, which could cut its program short");
  order.load.FillFrom(settings_.load);
  if (!order.by.empty()) return absl::OkStatus();
  order.by = ready_by();
  if (order.after.empty()) order.after = settings_.after;
  return absl::OkStatus();
}

void Appliance::Schedule() {
  if (device_.is_open() || device_.record().has_ask()) return device_.Reshow();
  const Order order{
      .id = NewRequestId(), .load = settings_.load, .by = ready_by(), .after = settings_.after};
  // The settings have been checked.
  device_.Request(OwnAsk(ToSubmission(order, around_.link.now(), around_.config.timezone).value()));
}

void Appliance::Cancel() {
  const Record& record = device_.record();
  if (record.has_ask()) device_.Cancel(record.ask().submission().request().request_id());
  if (device_.is_open()) device_.Cancel(run().booking().request_id());
}

void Appliance::SetReadyBy(const std::string& time_of_day) {
  const bool is_new = time_of_day != ready_by();
  device_.record().set_ready_by(time_of_day);
  if (!is_new || !AwaitsStart(run())) return;
  const Window window =
      ParseWindow(settings_.after, time_of_day, around_.link.now(), around_.config.timezone)
          .value();
  v1::Submission submission = run().submission();
  submission.set_replace(true);
  submission.mutable_request()->clear_release();
  if (window.release) ToProto(*window.release, submission.mutable_request()->mutable_release());
  ToProto(window.deadline, submission.mutable_request()->mutable_deadline());
  device_.Request(OwnAsk(submission));
}

void Appliance::OnPlugMessage(const Message& message) {
  const PlugReport report = settings_.plug.Read(message);
  if (report.is_online) {
    const bool was_offline = plug_.is_online == false;
    if (was_offline || !*report.is_online) OnBrokerChange();
    plug_.is_online = report.is_online;
  }
  // Only whether it is there is kept true while it is retained.
  if (message.is_replayed || (!report.is_on && !report.watts)) return;
  plug_.is_online = true;
  if (report.is_on) plug_.is_on = report.is_on;
  if (report.watts) plug_.watts = report.watts;
  if (plug_.is_on == false) plug_.watts = 0;
}

void Appliance::OnBrokerChange() {
  plug_ = {};
  told_.reset();
  idle_since_.reset();
}

bool Appliance::is_drawing() const {
  return plug_.watts > static_cast<double>(settings_.idle_power.value);
}

void Appliance::Steer() {
  is_lagging_ = false;
  if (!device_.is_sure()) return;
  const absl::Time now = around_.link.now();
  if (!AwaitsStart(run())) {
    if (run().has_started()) Watch();
  } else if (run().switching().was_held() && !run().switching().was_told_on() &&
             plug_.is_on == true && is_drawing()) {
    // Somebody has switched it on by hand.
    told_.reset();
    device_.Start(now);
    switching().set_was_seen_on(true);
    Watch();
  } else if (now < FromProto(run().booking().start())) {
    Hold();
  } else {
    SwitchOn();
  }
}

void Appliance::Hold() {
  if (run().switching().was_held() || run().switching().was_told_on()) return;
  if (told_ && told_->run == run().booking().request_id() && plug_.is_on == false)
    return switching().set_was_held(true);
  Tell(false);
}

void Appliance::SwitchOn() {
  const absl::Time now = around_.link.now();
  const absl::Time start = FromProto(run().booking().start());
  const bool is_late = now - start > kLatestStart;
  const bool is_under_way = told_ && told_->on && told_->run == run().booking().request_id();
  // Only with a broker, through which someone can hear of it.
  if (is_late && !is_under_way && around_.broker.is_up() && now >= DeadlineOf(run()))
    return Fail(start, "missed", "the plug could not be switched on before the deadline");
  // A command that may have arrived is repeated instead, since a new booking would switch it off.
  if (is_late && is_reachable() && around_.link.is_up() && !run().switching().was_told_on())
    return Rebook();
  if (is_reachable()) switching().set_was_told_on(true);
  const absl::Time began = now - start <= Device::kOnTime ? start : now;
  Tell(true, [this, began, id = run().booking().request_id()] {
    if (run().booking().request_id() != id || run().has_started()) return;
    device_.Start(began);
    device_.Update();
  });
}

void Appliance::Rebook() {
  if (device_.record().has_ask()) return;
  v1::Submission submission = run().submission();
  submission.mutable_request()->set_request_id(NewRequestId());
  device_.Stop(FromProto(run().booking().start()), v1::ENDING_UNSPECIFIED);
  device_.Request(OwnAsk(submission));
}

void Appliance::Watch() {
  const absl::Time now = around_.link.now();
  const absl::Time started = FromProto(run().started());
  if (run().booking().cancelled_by_operator() && !run().switching().was_cut()) {
    // Not for ever: by the deadline, the plug may be serving another program.
    const bool is_off = told_ && !told_->on && plug_.is_on == false;
    return is_off || now > DeadlineOf(run()) ? switching().set_was_cut(true) : Tell(false);
  }
  if (run().has_stop() || !run().failure().empty() || IsClosedByZone(run().booking())) return;

  if (!run().switching().was_seen_on()) {
    if (plug_.is_on == true && now - started > Device::kOnTime && now < EndOf(run()) &&
        is_repeated_)
      device_.Start(now);
    if (plug_.is_on != true && !is_drawing()) {
      if (now < EndOf(run())) return Tell(true);
      if (run().switching().was_held())
        Fail(started, "no_answer", "the plug never said that it was on");
      return;
    }
    switching().set_was_seen_on(true);
    idle_since_.reset();
  }

  if (is_drawing()) {
    if (now < EndOf(run())) switching().set_has_drawn(true);
    idle_since_.reset();
  } else if (plug_.watts && !idle_since_ && now < EndOf(run())) {
    idle_since_ = now;
  }
  if (!idle_since_ || now - *idle_since_ < settings_.idle_time) return;
  if (run().switching().has_drawn()) return device_.Stop(*idle_since_, v1::ENDING_FINISHED);
  Fail(started, "no_power",
       "the appliance drew no power; it may not resume its program when the power returns");
}

void Appliance::Fail(absl::Time time, const std::string& reason, const std::string& message) {
  ++failures_;
  device_.Stop(time, run().has_started() ? v1::ENDING_LEFT : v1::ENDING_UNSPECIFIED);
  device_.Fail(reason, message);
}

void Appliance::Tell(bool on, Broker::OnTaken on_taken) {
  is_lagging_ = true;
  const std::string& id = run().booking().request_id();
  const bool is_same = told_ && told_->run == id && told_->on == on;
  if (!is_reachable() || (is_same && bridge::Uptime() - told_->at < kRepeatAfter)) return;
  is_repeated_ = run().has_started();
  told_ = {id, on, bridge::Uptime()};
  plug_ = {.is_online = plug_.is_online};
  idle_since_.reset();
  const Message command = settings_.plug.Command(on);
  around_.broker.Publish(command.topic, command.payload, std::move(on_taken));
}

}  // namespace gridlevel::mqtt
