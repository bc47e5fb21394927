#include "server/zone/invariants.h"

#include <algorithm>
#include <map>
#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/problem.h"
#include "core/model/status_macros.h"
#include "core/online/audit.h"
#include "core/online/best_effort/planner.h"
#include "core/online/other_starts.h"
#include "server/zone/best_effort.h"
#include "server/zone/limits.h"
#include "server/zone/runs.h"
#include "server/zone/scheduling.h"

namespace gridlevel {
namespace {

absl::Status Broken(const auto&... parts) { return absl::InternalError(absl::StrCat(parts...)); }

// Whether the booking is in the state that the time calls for, or else only late to run or finish.
bool IsOnTime(const Booking& booking, Slot first_open, const Timebase& timebase, absl::Time now,
              bool may_be_late) {
  if (booking.is_movable()) return booking.start >= first_open;
  if (booking.state == v1::STATE_CANCELLED) return true;
  if (booking.is_waiting()) return may_be_late || timebase.Begin(booking.job.deadline) > now;
  if (booking.state == v1::STATE_SCHEDULED)
    return may_be_late || timebase.Begin(booking.start) >= now;
  const bool has_ended = booking.ended_early || booking.end_reported() || !booking.has_run() ||
                         timebase.Begin(booking.end()) <= now;
  if (booking.state == v1::STATE_RUNNING) return booking.firm && (may_be_late || !has_ended);
  return booking.firm && has_ended;
}

absl::Status CheckStates(const Bookings& bookings, Slot first_open, const Timebase& timebase,
                         absl::Time now, bool may_be_late) {
  absl::Status status;
  Bookings::Counts counts;
  std::map<std::string_view, Holding> by_meter;
  bookings.table().ForEach([&](JobId id, const Booking& booking) {
    if (!IsOnTime(booking, first_open, timebase, now, may_be_late)) {
      status.Update(Broken("booking ", id, " is not in the state that is due"));
    }
    counts.movable += booking.is_movable() ? 1 : 0;
    counts.firm += booking.state == v1::STATE_SCHEDULED && booking.firm ? 1 : 0;
    counts.running += booking.state == v1::STATE_RUNNING ? 1 : 0;
    counts.waiting += booking.is_waiting() ? 1 : 0;
    by_meter[booking.meter_id] += HoldingOf(booking);
  });
  GRIDLEVEL_TRY(status);
  if (counts != bookings.counts()) return Broken("the counts are not those of the bookings");
  for (const auto& [meter_id, held] : by_meter) {
    if (held != bookings.holdings().OfMeter(meter_id)) return Broken("a meter's count is wrong");
  }
  return absl::OkStatus();
}

// The load of one kind, summed from the bookings alone.
StepSeries<Watts> Recount(const Bookings& bookings, Ledger::Kind kind, const Timebase& timebase) {
  std::vector<Job> jobs;
  Schedule starts;
  bookings.table().ForEach([&](JobId, const Booking& booking) {
    if (booking.state == v1::STATE_CANCELLED) return;
    if (kind == &Load::spare && HoldsSlotsAsSpare(booking)) {
      jobs.push_back(booking.job);
      starts.push_back(booking.start);
      return;
    }
    if (kind == &Load::spare) {
      if (booking.other_start_slots == 0) return;
      starts.push_back(booking.other_start());
      jobs.push_back(
          {.profile = detail::ExtraAt(starts.back(), booking.job.profile.stages(), booking.start)});
      return;
    }
    if (kind == &Load::uncontrolled) {
      jobs.push_back(UncontrolledJob(booking, timebase));
      starts.push_back(jobs.back().release);
    } else if (kind == KindOfRun(booking)) {
      jobs.push_back({.profile = DrawnLoad(booking, timebase)});
      starts.push_back(booking.start);
    }
  });
  return ScheduledLoad(jobs, starts);
}

absl::Status CheckLedger(const Bookings& bookings, const Ledger& ledger, Slot from,
                         const Timebase& timebase) {
  absl::Status status;
  for (const Ledger::Kind kind : Ledger::kKinds) {
    const StepSeries<Watts> sum = Recount(bookings, kind, timebase);
    ledger.Walk({from, kEndOfTime}, Grid{}, [&](const Segment& segment) {
      const auto [begin, end] = segment.slots;
      if (sum.At(begin) == segment.load.*kind && sum.NextChange(begin) >= end) return;
      status.Update(
          Broken("from slot ", begin.value, " the ledger is not the sum of its bookings"));
    });
  }
  return status;
}

absl::Status CheckScheduler(const Bookings& bookings, const Scheduler& scheduler, Slot current) {
  std::vector<BookedJob> jobs;
  size_t with_planner = 0;
  absl::Status status;
  bookings.table().ForEach([&](JobId id, const Booking& booking) {
    if (IsWithPlanner(booking, current)) {
      ++with_planner;
      if (scheduler.best_effort().RunOf(id) != RunOf(booking))
        status.Update(Broken("booking ", id, " has another run than its planner"));
      if (booking.firm)
        jobs.push_back({id, &booking.job, booking.start, false, std::nullopt, true});
    }
    if (!IsOrdinaryLoad(booking) || booking.last_needed() <= current) return;
    jobs.push_back({id, &booking.job, booking.start, booking.is_movable()});
    if (booking.other_start_slots != 0) jobs.back().other_start = booking.other_start();
  });
  GRIDLEVEL_TRY(status);
  if (with_planner != scheduler.best_effort().size())
    return Broken("the planner has a job that no booking has");
  return detail::SchedulerAudit::CheckAgreement(scheduler, jobs, current);
}

}  // namespace

absl::Status CheckInvariants(const Bookings& bookings, const Accounts& accounts,
                             const Scheduler& scheduler, const Timebase& timebase, absl::Time now,
                             bool may_be_late) {
  GRIDLEVEL_TRY(CheckStates(bookings, scheduler.first_open(), timebase, now, may_be_late));
  // Further back, the ledger may still hold bookings that are forgotten.
  GRIDLEVEL_TRY(
      CheckLedger(bookings, accounts.ledger(), timebase.Floor(now - kLeastRetention), timebase));
  return CheckScheduler(bookings, scheduler, timebase.Floor(now));
}

}  // namespace gridlevel
