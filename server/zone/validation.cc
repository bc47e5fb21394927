#include "server/zone/validation.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/text/quantities.h"
#include "server/zone/runs.h"

namespace gridlevel {
namespace {

// How far a reported time may lie from the zone's time: a meter's clock may be fast, and a meter
// may have been offline.
constexpr absl::Duration kReportAhead = absl::Minutes(5);
constexpr absl::Duration kReportBehind = kLeastRetention;

std::optional<Rejection> CheckLimits(const Job& job, absl::Time now, const Timebase& timebase,
                                     const Limits& limits) {
  if (job.profile.peak() > limits.power) {
    return Rejection{Reason::kInvalidPower, "the power is above this server's limit of " +
                                                PowerText(static_cast<double>(limits.power.value))};
  }
  const absl::Duration longest = std::min(limits.window, timebase.Length(kMaxWindowSlots));
  if (timebase.Length(job.window()) > longest) {
    return Rejection{Reason::kWindowTooLong,
                     "the window is longer than the limit of " + DurationText(longest)};
  }
  const absl::Duration furthest = std::min(limits.ahead, timebase.Length(kMaxAheadSlots));
  if (timebase.Begin(job.deadline) - now > furthest) {
    return Rejection{Reason::kTooFarAhead,
                     absl::StrCat("the deadline is more than ", DurationText(furthest),
                                  " after the zone's time, ", TimeText(now))};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Rejection> CheckId(const char* field, std::string_view id) {
  if (id.empty()) return Rejection{Reason::kMissingField, absl::StrCat(field, " is not set")};
  if (id.size() > kMaxIdBytes) {
    return Rejection{Reason::kInvalidId,
                     absl::StrCat(field, " has ", id.size(), " bytes; the limit is ", kMaxIdBytes)};
  }
  if (HasControlCharacter(id))
    return Rejection{Reason::kInvalidId, absl::StrCat(field, " has a control character")};
  return std::nullopt;
}

std::variant<Job, Rejection> JobOnArrival(const TimedRequest& request, absl::Time now,
                                          const Timebase& timebase, const Limits& limits) {
  TimedRequest from_now = request;
  from_now.release = std::max(request.release, now);
  std::variant<Job, Rejection> result = ToJob(from_now, timebase);
  if (Job* job = std::get_if<Job>(&result)) {
    if (auto rejection = CheckLimits(*job, now, timebase, limits)) return *std::move(rejection);
    if (!request.best_effort) return result;
    if (request.release <= now) job->release = timebase.Floor(now);
    job->deadline = timebase.Ceil(request.deadline);
    return result;
  }
  Rejection& rejection = std::get<Rejection>(result);
  if (rejection.reason != Reason::kWindowTooShort) return result;
  if (request.deadline <= now) {
    rejection.reason = Reason::kDeadlinePassed;
    rejection.message = absl::StrCat("the deadline, ", TimeText(request.deadline),
                                     ", has passed; the zone's time is ", TimeText(now));
  } else if (request.release < now) {
    const auto as_stated = ToJob(request, timebase);
    const auto* fault = std::get_if<Rejection>(&as_stated);
    if (fault != nullptr && fault->reason == Reason::kWindowTooShort) {
      rejection.message = fault->message;
    } else {
      rejection.reason = Reason::kTooLate;
      rejection.message =
          absl::StrCat("a run of ", DurationText(request.duration()), " from the next slot, at ",
                       TimeText(timebase.Begin(timebase.Ceil(now))), ", needs a deadline of ",
                       TimeText(timebase.Begin(*rejection.earliest_deadline)), " or later");
    }
  }
  return result;
}

std::optional<Rejection> CheckReportedStart(absl::Time start, absl::Time now) {
  if (start <= now + kReportAhead && start >= now - kReportBehind) return std::nullopt;
  return Rejection{Reason::kInvalidTime,
                   absl::StrCat("a reported start must be at most ", DurationText(kReportBehind),
                                " before, and ", DurationText(kReportAhead),
                                " after, the zone's time, ", TimeText(now))};
}

std::optional<Rejection> CheckReportedEnd(const Booking& booking, Ending ending, absl::Time end,
                                          absl::Time now, const Timebase& timebase) {
  if (end == absl::InfiniteFuture())
    return Rejection{Reason::kInvalidTime, "end is not a valid time"};
  if (end > now + kReportAhead) {
    return Rejection{Reason::kEndAhead,
                     absl::StrCat("a reported end must be at most ", DurationText(kReportAhead),
                                  " after the zone's time, ", TimeText(now))};
  }
  const auto before = [&](const char* what, absl::Time time, const char* advice) {
    return Rejection{Reason::kEndBeforeStart,
                     absl::StrCat("the end, ", TimeText(end), ", is before ", what, ", ",
                                  TimeText(time), advice)};
  };
  constexpr char kIfNotRun[] = "; report the real start first, or that the load left";
  if (booking.start_reported) {
    const absl::Time start = StartTime(booking, timebase);
    return end < start ? std::optional(before("the reported start", start, "")) : std::nullopt;
  }
  if (ending == Ending::kLeft) {
    // A release on a slot's boundary may have been rounded up from any time in the slot before.
    const bool is_rounded = !booking.request.best_effort || booking.seconds_before_release == 0;
    const absl::Time came =
        ReleaseTime(booking, timebase) - timebase.Length(Slots(is_rounded ? 1 : 0));
    if (end >= std::max(booking.request.release, came)) return std::nullopt;
    return before("the release", ReleaseTime(booking, timebase),
                  "; cancel a request whose load never came");
  }
  if (!HasStart(booking))
    return Rejection{Reason::kEndBeforeStart, absl::StrCat("the load has no start", kIfNotRun)};
  const absl::Time start = StartTime(booking, timebase);
  return end < start ? std::optional(before("the start", start, kIfNotRun)) : std::nullopt;
}

}  // namespace gridlevel
