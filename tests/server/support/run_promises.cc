#include "tests/server/support/run_promises.h"

#include <algorithm>

#include "proto/convert.h"

namespace gridlevel::testing {
namespace {

TimedRequest AskedOf(const v1::Booking& booking) {
  return std::get<TimedRequest>(FromProto(booking.request()));
}

bool IsNew(const v1::Event& event) {
  return event.type() == v1::EVENT_TYPE_ACCEPTED || event.type() == v1::EVENT_TYPE_REPLACED;
}

bool MayFollow(v1::EventType type, const v1::Booking& before) {
  if (before.cancelled_by_operator() || before.ending() != v1::ENDING_UNSPECIFIED) return false;
  const bool waits = before.state() == v1::STATE_WAITING;
  const bool not_begun = waits || before.state() == v1::STATE_SCHEDULED;
  switch (type) {
    case v1::EVENT_TYPE_MOVED:
    case v1::EVENT_TYPE_FIRM:
      return waits;
    case v1::EVENT_TYPE_RUNNING:
    case v1::EVENT_TYPE_CANCELLED:
      return not_begun;
    case v1::EVENT_TYPE_LENGTHENED:
      return before.state() == v1::STATE_SCHEDULED || before.state() == v1::STATE_RUNNING;
    case v1::EVENT_TYPE_DONE:
      return waits || before.state() == v1::STATE_RUNNING;
    case v1::EVENT_TYPE_REPLACED:
      return not_begun || before.state() == v1::STATE_CANCELLED;
    default:
      return type == v1::EVENT_TYPE_START_REPORTED && before.state() != v1::STATE_CANCELLED;
  }
}

absl::Status CheckFirmRun(const v1::Booking& before, const v1::Event& event,
                          absl::Duration notice) {
  const v1::Booking& booking = event.booking();
  const absl::Time now = FromProto(event.time());
  const absl::Time end = FromProto(booking.end());
  if (!booking.firm() || FromProto(booking.start()) != FromProto(before.start()))
    return Broken("a firm start moved", event);
  if (booking.cancelled_by_operator() && booking.ended_early()) {
    if (end <= FromProto(before.end())) return absl::OkStatus();
    return Broken("a load was cut short wrongly", event);
  }
  if (end < FromProto(before.end())) return Broken("a firm run shrank", event);
  if (end == FromProto(before.end())) return absl::OkStatus();
  if (event.type() != v1::EVENT_TYPE_LENGTHENED)
    return Broken("a run grew without its event", event);
  if (FromProto(before.end()) < now + notice)
    return Broken("a run grew without full notice", event);
  return absl::OkStatus();
}

}  // namespace

absl::Status Broken(const std::string& promise, const google::protobuf::Message& evidence) {
  return absl::FailedPreconditionError(promise + ": " + evidence.ShortDebugString());
}

absl::Status CheckEndReport(const v1::Booking& before, const v1::Event& event) {
  const v1::Booking& booking = event.booking();
  if (before.ending() != v1::ENDING_UNSPECIFIED || before.state() == v1::STATE_CANCELLED)
    return Broken("a step out of turn", event);
  if (booking.state() != v1::STATE_DONE || booking.ending() == v1::ENDING_UNSPECIFIED)
    return Broken("a load that has ended is not done", event);
  if (!booking.has_start()) return absl::OkStatus();
  const absl::Time start = FromProto(booking.start());
  const absl::Time end = FromProto(booking.end());
  const bool keeps_what_ran = before.state() != v1::STATE_WAITING &&
                              start == FromProto(before.start()) && end > start &&
                              end <= FromProto(before.end()) && end <= FromProto(event.time());
  return keeps_what_ran ? absl::OkStatus() : Broken("an end left more than what ran", event);
}

absl::Status CheckBestEffortStep(const v1::Booking& before, const v1::Event& event,
                                 absl::Duration notice) {
  const v1::Booking& booking = event.booking();
  if (event.type() != v1::EVENT_TYPE_ACCEPTED && !MayFollow(event.type(), before))
    return Broken("a step out of turn", event);
  if (booking.state() == v1::STATE_WAITING && booking.firm())
    return Broken("a wait is firm", event);
  if (event.type() == v1::EVENT_TYPE_START_REPORTED) return absl::OkStatus();
  const bool was_firm = !IsNew(event) && before.firm();
  if (was_firm) {
    if (absl::Status broken = CheckFirmRun(before, event, notice); !broken.ok()) return broken;
  }
  if (!booking.has_start() || booking.start_reported()) return absl::OkStatus();

  const absl::Time start = FromProto(booking.start());
  const absl::Time end = FromProto(booking.end());
  if (booking.firm() && !was_firm && start <= FromProto(event.time()) - absl::Seconds(1))
    return Broken("a start in the past", event);
  const v1::PowerRequest& request = booking.request();
  if (start < FromProto(request.release()) || end <= start || end > FromProto(request.deadline()))
    return Broken("a run outside its window", event);
  if (end - start >= AskedOf(booking).duration() + absl::Seconds(1))
    return Broken("a run is longer than asked", event);
  return absl::OkStatus();
}

Job BestEffortRoom(const v1::Booking& booking, const Timebase& timebase) {
  const absl::Time start = FromProto(booking.start());
  Job run{timebase.Floor(start), timebase.Ceil(FromProto(booking.end()))};
  TimedStages stages = AskedOf(booking).stages;
  stages.insert(stages.begin(), {start - timebase.Begin(run.release), stages.front().power});
  const PowerProfile whole = ToProfile(stages, timebase);
  for (const Stage& stage : whole.stages()) {
    const Slots left = run.window() - run.duration();
    if (left > Slots(0)) run.profile.Append({std::min(left, stage.duration), stage.power});
  }
  return run;
}

double JoulesOfRun(const v1::Booking& booking, absl::Time start) {
  double joules = 0;
  for (const TimedStage& stage : AskedOf(booking).stages) {
    const absl::Time end = std::min(start + stage.duration, FromProto(booking.end()));
    joules += absl::ToDoubleSeconds(end - start) * static_cast<double>(stage.power.value);
    start = end;
  }
  return joules;
}

}  // namespace gridlevel::testing
