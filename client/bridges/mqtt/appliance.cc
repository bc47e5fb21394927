#include "client/bridges/mqtt/appliance.h"

#include <utility>

#include "client/bridges/mqtt/run.h"
#include "core/text/moment.h"
#include "proto/convert.h"
#include "runtime/auth/secrets.h"

namespace gridlevel::mqtt {
namespace {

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
    : around_(around), settings_(settings), device_(device), plug_(settings.plug, around.broker) {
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
  const Record& record = device_.record();
  // Pressed twice. In any other case that it cannot be booked, the device says why.
  if (AwaitsStart(run()) || (record.has_ask() && !record.ask().is_withdrawn()))
    return device_.Reshow();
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
  device_.record().set_ready_by(time_of_day);
  device_.record().set_is_ready_by_new(device_.record().has_ask() || AwaitsStart(run()));
}

bool Appliance::is_drawing() const {
  return plug_.watts() > static_cast<double>(settings_.idle_power.value);
}

void Appliance::Steer() {
  is_lagging_ = false;
  if (!device_.is_sure()) return;
  if (passing_.run != run().booking().request_id()) {
    passing_ = {run().booking().request_id()};
    plug_.AllowRepeat();
  }
  FollowReadyBy();
  if (AwaitsStart(run()))
    around_.link.now() < FromProto(run().booking().start()) ? Hold() : BeginRun();
  if (run().booking().cancelled_by_operator()) return Cut();
  if (run().has_started()) WatchForEnd();
  if (run().has_started() || run().switching().was_told_on())
    ToProto(EndOf(run()), switching().mutable_cut_until());
}

void Appliance::Cut() {
  if (run().switching().was_cut() || around_.link.now() >= FromProto(run().switching().cut_until()))
    return;
  switching().set_was_cut(SwitchOff());
}

void Appliance::FollowReadyBy() {
  Record& record = device_.record();
  if (!record.is_ready_by_new() || record.has_ask()) return;
  // The zone takes no change once the start has passed, but a rebooking may yet follow.
  if (AwaitsStart(run()) && around_.link.now() >= FromProto(run().booking().start())) return;
  record.set_is_ready_by_new(false);
  const Window window =
      ParseWindow(settings_.after, ready_by(), around_.link.now(), around_.config.timezone).value();
  if (!AwaitsStart(run()) || window.deadline == DeadlineOf(run())) return;
  v1::Submission submission = run().submission();
  submission.set_replace(true);
  submission.mutable_request()->clear_release();
  if (window.release) ToProto(*window.release, submission.mutable_request()->mutable_release());
  ToProto(window.deadline, submission.mutable_request()->mutable_deadline());
  device_.Request(OwnAsk(submission));
}

void Appliance::Hold() {
  const absl::Time now = around_.link.now();
  if (run().switching().was_held() || run().switching().was_told_on()) {
    if (is_drawing()) device_.Start(now);  // By hand.
    return;
  }
  // A booking that was taken up from the zone has none.
  const bool was_asked_for = run().switching().has_hold_until();
  if (was_asked_for && now <= FromProto(run().switching().hold_until()))
    return switching().set_was_held(SwitchOff());
  if (plug_.is_on() == false) return switching().set_was_held(true);
  if (plug_.is_on() == true && !was_asked_for) return device_.Start(now);
  if (plug_.is_on() == true)
    return device_.Fail("not_held",
                        "the plug could not be switched off in time, so the program has run on");
  is_lagging_ = true;
  plug_.Ask();
  if (was_asked_for && around_.broker.is_up() && !std::exchange(passing_.has_warned, true))
    around_.outbox.Tell(device_.name(),
                        {passing_.run, "no_answer", "the plug has not said that it is off"});
}

bool Appliance::SwitchOff() {
  if (passing_.has_switched_off && plug_.is_on() == false) {
    passing_.has_switched_off = false;
    plug_.AllowRepeat();
    return true;
  }
  is_lagging_ = true;
  passing_.has_switched_off |= plug_.Switch(false);
  if (!plug_.is_reachable()) plug_.Ask();
  return false;
}

void Appliance::BeginRun() {
  const absl::Time now = around_.link.now();
  const absl::Time start = FromProto(run().booking().start());
  const bool is_late = now - start > kLatestSwitch;
  const Switching& done = run().switching();
  const bool is_on = plug_.is_on() == true || is_drawing();
  if (is_on && (is_late || done.was_told_on())) {
    // A plug that the bridge has no record of switching was on all along.
    const absl::Time began =
        passing_.switched_on.value_or(done.was_held() || done.was_told_on() ? now : start);
    return device_.Start(began - start <= Device::kOnTime ? start : began);
  }
  is_lagging_ = true;
  if (is_late && now >= DeadlineOf(run())) {
    // Only with a broker, through which someone can hear of it.
    if (!around_.broker.is_up() || plug_.may_yet_answer()) return;
    return done.was_told_on()
               ? device_.Fail("no_answer", "the plug never said that it was on")
               : device_.Fail("missed", "the plug could not be switched on before the deadline");
  }
  if (!plug_.is_reachable() || (is_late && plug_.is_on() != false)) {
    // By now, its answer is no longer one to that command.
    if (!plug_.may_yet_answer()) {
      passing_.switched_on.reset();
      plug_.Ask();
    }
    return;
  }
  if (is_late && around_.link.is_up()) return Rebook();
  if (!plug_.Switch(true)) return;
  passing_.switched_on = now;
  switching().set_was_told_on(true);
}

void Appliance::Rebook() {
  if (device_.record().has_ask()) return;
  v1::Submission submission = run().submission();
  submission.mutable_request()->set_request_id(NewRequestId());
  Ask ask = OwnAsk(submission);
  ask.set_is_rebooking(true);
  device_.Stop(FromProto(run().booking().start()), v1::ENDING_UNSPECIFIED);
  device_.Request(ask);
}

void Appliance::WatchForEnd() {
  if (IsCalledOff(run())) return;
  const absl::Time now = around_.link.now();
  const bool is_booked = now < EndOf(run());
  std::optional<absl::Time>& idle_since = passing_.idle_since;
  if (is_drawing() && is_booked) switching().set_has_drawn(true);
  if (is_drawing() || !plug_.watts()) return idle_since.reset();
  if (!idle_since && is_booked) idle_since = now;
  if (!idle_since || now - *idle_since < settings_.idle_time) return;
  if (run().switching().has_drawn()) return device_.Stop(*idle_since, v1::ENDING_FINISHED);
  device_.Fail("no_power",
               "the appliance drew no power; it may not resume its program when the power returns");
}

}  // namespace gridlevel::mqtt
