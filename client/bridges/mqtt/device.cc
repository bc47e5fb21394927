#include "client/bridges/mqtt/device.h"

#include <algorithm>
#include <utility>

#include "client/bridges/common/uptime.h"
#include "client/bridges/mqtt/run.h"
#include "client/meter/wire.h"
#include "proto/convert.h"

namespace gridlevel::mqtt {
namespace {

// After this long without word from the zone, the stored booking holds.
constexpr absl::Duration kLongestDoubt = absl::Seconds(5);
// How long after its deadline a closed booking stays on its topic.
constexpr absl::Duration kShownFor = absl::Hours(24);

v1::Command Submit(const v1::Submission& submission) {
  v1::Command command;
  *command.mutable_submit() = submission;
  return command;
}

}  // namespace

Device::Device(const Surroundings& around, std::string name, Record record)
    : around_(around),
      name_(std::move(name)),
      record_(std::move(record)),
      meter_(around.link, around.config.common.meter_prefix + name_, *this),
      sure_at_(bridge::Uptime()) {}

BookingView Device::View() const {
  return record_.has_run() ? ViewOf(run(), around_.link.now()) : BookingView{.state = "idle"};
}

bool Device::is_open() const { return record_.has_run() && IsOpen(run(), around_.link.now()); }

bool Device::is_sure() const {
  return (meter_.is_current() && !is_doubted_) || bridge::Uptime() - sure_at_ > kLongestDoubt;
}

bool Device::may_be_forgotten() const {
  if (record_.has_ask() || record_.is_announced()) return false;
  if (!record_.has_run()) return true;

  return meter_.is_current() && !OwesStop(run()) && !is_open() &&
         around_.link.now() > DeadlineOf(run()) + kShownFor;
}

bool Device::IsAsked(const std::string& id) const {
  return record_.has_ask() && record_.ask().submission().request().request_id() == id;
}

void Device::Tell(const std::string& id, const std::string& reason, const std::string& message) {
  around_.outbox.Tell(name_, {id, reason, message});
}

void Device::Request(Ask ask) {
  v1::Submission& submission = *ask.mutable_submission();
  const std::string id = submission.request().request_id();
  if (IsAsked(id) && record_.ask().digest() == ask.digest()) return;
  if (IsRun(id) && run().digest() == ask.digest()) return Reshow();
  if (record_.ask().is_withdrawn() && !record_.ask().is_sent() && !IsAsked(id)) record_.clear_ask();
  if (record_.has_ask())
    return Tell(id, "busy",
                "the zone has yet to answer " + record_.ask().submission().request().request_id());
  if (!IsRun(id)) {
    if (is_open())
      return Tell(
          id, "busy",
          "a device has one booking at a time; cancel or end " + run().booking().request_id());
    // Or the replay of an old replacement would book a cancelled request again.
    submission.set_replace(false);
  } else if (!submission.replace() || !is_open()) {
    return Tell(id, "id_in_use",
                "give a new need a new id; to change an open booking, set replace");
  }
  submission.mutable_request()->set_meter_id(meter_.id());
  ToProto(around_.link.now(), ask.mutable_heard());
  *record_.mutable_ask() = std::move(ask);
}

void Device::Cancel(const std::string& id) {
  if (!IsRun(id)) {
    if (IsAsked(id)) return record_.mutable_ask()->set_is_withdrawn(true);
    return Tell(id, "unknown_request", "that is not the id of the device's latest request");
  }
  if (!is_open()) return Reshow();
  if (run().has_started())
    return Tell(id, "already_started", "the load has started; publish its end instead");
  if (IsAsked(id)) record_.mutable_ask()->set_is_withdrawn(true);
  if (IsAsked(id) && !record_.ask().is_sent()) record_.clear_ask();
  Stop(around_.link.now(), v1::ENDING_UNSPECIFIED);
}

void Device::End(const std::string& id, absl::Time time, v1::Ending ending) {
  if (!IsRun(id) || !run().has_started()) return Cancel(id);
  if (run().has_stop()) return Reshow();
  if (time < FromProto(run().started()) - kOnTime)
    return Tell(id, "end_before_start", "the load's end lies before its start");
  Stop(std::min(time, around_.link.now()), ending);
}

void Device::Start(absl::Time time) { ToProto(time, record_.mutable_run()->mutable_started()); }

void Device::Stop(absl::Time time, v1::Ending ending) {
  mqtt::Stop& stop = *record_.mutable_run()->mutable_stop();
  ToProto(time, stop.mutable_time());
  stop.set_ending(ending);
}

void Device::Fail(const std::string& reason, const std::string& message) {
  const Run& failed = run();
  if (!failed.has_stop()) {
    failed.has_started() ? Stop(FromProto(failed.started()), v1::ENDING_LEFT)
                         : Stop(FromProto(failed.booking().start()), v1::ENDING_UNSPECIFIED);
  }
  record_.mutable_run()->set_failure(reason);
  around_.outbox.TellFailure(name_, {failed.booking().request_id(), reason, message});
}

void Device::Update() {
  if (meter_.is_current() && !is_doubted_) sure_at_ = bridge::Uptime();
  ExpireAsk();
  if (record_.has_run()) steer_ ? steer_() : FollowTimer();
  const std::optional<v1::Command> command = meter_.Prepare() ? NextCommand() : std::nullopt;
  around_.records.Save(name_, record_);
  if (command) meter_.Give(*command);
  Show();
}

void Device::ExpireAsk() {
  const Ask& ask = record_.ask();
  // A rebooking is the promise that was made before, so it lasts as long.
  const absl::Time expiry =
      ask.is_rebooking() ? DeadlineOf(run()) : FromProto(ask.heard()) + around_.config.max_age;
  if (!record_.has_ask() || around_.link.now() <= expiry) return;
  if (!ask.is_withdrawn()) {
    GiveUpAsk({ask.submission().request().request_id(), "unavailable",
               "the controller did not answer in time; ask again, with a new id"});
  }
  if (!ask.is_sent()) record_.clear_ask();
}

void Device::GiveUpAsk(const Problem& problem) {
  record_.mutable_ask()->set_is_withdrawn(true);
  if (!record_.ask().is_rebooking()) return around_.outbox.Tell(name_, problem);
  Fail("missed", "the start was missed, and no other could be booked: " + problem.message);
}

void Device::FollowTimer() {
  if (!AwaitsStart(run()) || !is_sure()) return;
  const absl::Time now = around_.link.now();
  const absl::Time start = FromProto(run().booking().start());
  // A manual clock leaves no time to hear of a move.
  if (around_.link.has_manual_clock() && around_.broker.is_up())
    ToProto(start, record_.mutable_run()->mutable_told_start());
  if (run().has_told_start()) {
    if (now >= FromProto(run().told_start())) Start(FromProto(run().told_start()));
    return;
  }
  // The device has had no start, and hears of this one only now.
  if (now < start || !around_.broker.is_up()) return;
  if (now >= EndOf(run())) return Fail("missed", "the device could not be told of its run in time");
  Start(now - start <= kOnTime ? start : now);
}

void Device::Show() {
  if (!around_.broker.is_up() || (!record_.has_run() && !steer_) || !is_sure()) return;
  // To its owner, the run has only moved.
  if (record_.ask().is_rebooking() && !record_.ask().is_withdrawn()) return;
  const BookingView view = View();
  if (std::exchange(shown_, view) == view) return;
  around_.outbox.Show(name_, view, [this, view, alive = std::weak_ptr(alive_)] {
    if (alive.expired() || view.state != "scheduled" || !IsRun(view.id)) return;
    ToProto(*view.start, record_.mutable_run()->mutable_told_start());
    Update();
  });
}

std::optional<v1::Command> Device::NextCommand() {
  const v1::Booking& booking = run().booking();
  const meter::RequestKey key(meter_.id(), booking.request_id());
  // The same contents return the booking in any state, or book it again if the zone has lost it.
  if (is_doubted_) return Submit(run().submission());
  if (StartedOffTime() && reported_start_ != FromProto(run().started()))
    return meter::ReportStartCommand(key, FromProto(run().started()));
  if (OwesStop(run())) return StopCommand();
  if (record_.has_ask()) {
    record_.mutable_ask()->set_is_sent(true);
    return Submit(record_.ask().submission());
  }
  const bool is_heard = steer_ || around_.link.has_manual_clock() ||
                        FromProto(run().told_start()) == FromProto(booking.start());
  if (booking.has_previous_start() && is_heard && around_.broker.is_up() &&
      confirmed_sequence_ != booking.sequence())
    return meter::ConfirmCommand(key, FromProto(booking.start()));
  return std::nullopt;
}

bool Device::StartedOffTime() const {
  return run().has_started() && !IsClosedByZone(run().booking()) &&
         absl::AbsDuration(FromProto(run().started()) - FromProto(run().booking().start())) >
             kOnTime;
}

v1::Command Device::StopCommand() const {
  const meter::RequestKey key(meter_.id(), run().booking().request_id());
  const v1::Ending ending = run().stop().ending();
  if (ending == v1::ENDING_UNSPECIFIED && !is_cancel_refused_) return meter::CancelCommand(key);
  // To a zone that heard the cancellation late, the load left as it began.
  const absl::Time time =
      std::max(FromProto(run().stop().time()), FromProto(run().booking().start()));
  return meter::ReportEndCommand(key, time,
                                 ending == v1::ENDING_FINISHED ? Ending::kFinished : Ending::kLeft);
}

void Device::OnSnapshot(const std::vector<v1::Booking>& open) {
  is_doubted_ = record_.has_run() && (IsOpen(run().booking()) || OwesStop(run()));
  reported_start_.reset();
  confirmed_sequence_.reset();
  for (const v1::Booking& booking : open) {
    // A booking of which the bridge has no record, as after losing its data directory.
    if (!record_.has_run() && !IsAsked(booking.request_id())) {
      *record_.mutable_run()->mutable_booking() = booking;
      record_.mutable_run()->mutable_submission()->set_moves(booking.moves());
    }
    if (!IsRun(booking.request_id())) continue;
    is_doubted_ = false;
    *record_.mutable_run()->mutable_booking() = booking;
    *record_.mutable_run()->mutable_submission()->mutable_request() = booking.request();
  }
  Update();
}

void Device::OnEvent(const v1::Event& event) {
  if (!IsRun(event.booking().request_id())) return;
  *record_.mutable_run()->mutable_booking() = event.booking();
  if (event.type() == v1::EVENT_TYPE_REPLACED) meter_.Refresh();
  Update();
}

bool Device::PassesOn(const v1::Command& command, v1::Reason reason) const {
  return command.has_submit() && reason != v1::REASON_RATE_LIMITED;
}

void Device::OnSnapshotRefused(const v1::Rejection& rejection) {
  if (!record_.has_ask() || record_.ask().is_sent() ||
      rejection.reason() == v1::REASON_RATE_LIMITED)
    return;
  GiveUpAsk(ProblemOf(record_.ask().submission().request().request_id(), rejection));
  record_.clear_ask();
}

void Device::OnAnswer(const v1::Command& command, const v1::Answer& answer) {
  const v1::Reason reason = answer.rejected().rejection().reason();
  if (reason == v1::REASON_RATE_LIMITED) return;
  if (command.has_submit()) {
    is_doubted_ ? OnDoubtAnswered(answer) : OnAskAnswered(answer);
    return Update();
  }
  if (command.has_confirm()) confirmed_sequence_ = run().booking().sequence();
  if (command.has_report_start()) reported_start_ = FromProto(command.report_start().start());
  if (command.has_cancel() && reason == v1::REASON_ALREADY_STARTED) {
    is_cancel_refused_ = true;
  } else if (command.has_cancel() || command.has_report_end()) {
    record_.mutable_run()->mutable_stop()->set_is_delivered(true);
  }
  if (answer.has_booking()) *record_.mutable_run()->mutable_booking() = answer.booking();
  Update();
}

void Device::OnDoubtAnswered(const v1::Answer& answer) {
  is_doubted_ = false;
  v1::Booking& booking = *record_.mutable_run()->mutable_booking();
  if (answer.has_booking()) {
    booking = answer.booking();
    return;
  }
  if (AwaitsStart(run()))
    Fail("lost", "the controller has lost the booking: " + answer.rejected().rejection().message());
  booking.set_state(v1::STATE_DONE);
  booking.set_ended_early(true);
}

void Device::OnAskAnswered(const v1::Answer& answer) {
  Ask& ask = *record_.mutable_ask();
  const std::string id = ask.submission().request().request_id();
  const v1::Rejection& rejection = answer.rejected().rejection();
  if (answer.has_booking() && IsOpen(answer.booking())) return Accept(answer.booking());
  if (ask.may_finish_late() && rejection.has_earliest_deadline()) {
    *ask.mutable_submission()->mutable_request()->mutable_deadline() =
        rejection.earliest_deadline();
    return ask.set_may_finish_late(false);
  }
  if (answer.has_booking()) {
    Tell(id, "id_in_use", "the request with that id is over; give a new need a new id");
  } else {
    GiveUpAsk(ProblemOf(id, rejection));
  }
  record_.clear_ask();
}

void Device::Accept(const v1::Booking& booking) {
  const std::unique_ptr<Ask> ask(record_.release_ask());
  const bool is_new = !IsRun(booking.request_id());
  if (is_new) BeginRun();
  Run& run = *record_.mutable_run();
  *run.mutable_booking() = booking;
  *run.mutable_submission() = ask->submission();
  run.mutable_submission()->set_replace(false);
  run.set_digest(ask->digest());
  if (ask->is_rebooking()) run.mutable_switching()->set_was_held(true);
  if (is_new && steer_)
    ToProto(around_.link.now() + kLatestSwitch, run.mutable_switching()->mutable_hold_until());
  if (is_new && ask->is_withdrawn()) Stop(around_.link.now(), v1::ENDING_UNSPECIFIED);
  // The cancellation overtook a replacement, which has booked the request again.
  if (run.has_stop()) run.mutable_stop()->set_is_delivered(false);
}

void Device::BeginRun() {
  record_.clear_run();
  is_cancel_refused_ = false;
  reported_start_.reset();
  confirmed_sequence_.reset();
}

}  // namespace gridlevel::mqtt
