#include "tests/server/support/promise_checker.h"

#include <algorithm>
#include <set>

#include "core/model/checker.h"
#include "core/model/wiring.h"
#include "proto/convert.h"
#include "tests/server/support/run_promises.h"

namespace gridlevel::testing {
namespace {

bool IsOpen(const v1::Booking& booking) {
  return booking.state() == v1::STATE_SCHEDULED || booking.state() == v1::STATE_RUNNING ||
         booking.state() == v1::STATE_WAITING;
}

bool MayFollow(v1::EventType type, const v1::Booking& before, const v1::Booking& after) {
  if (before.cancelled_by_operator() || before.ending() != v1::ENDING_UNSPECIFIED) return false;
  const bool waits = before.state() == v1::STATE_SCHEDULED;
  switch (type) {
    case v1::EVENT_TYPE_MOVED:
    case v1::EVENT_TYPE_FIRM:
      return waits && !before.firm();
    case v1::EVENT_TYPE_RUNNING:
      return waits && before.firm();
    case v1::EVENT_TYPE_CONFIRMED:
      return before.has_previous_start();
    case v1::EVENT_TYPE_DONE:
      return before.state() == v1::STATE_RUNNING;
    case v1::EVENT_TYPE_CANCELLED:
      return waits || (IsOpen(before) && after.cancelled_by_operator());
    case v1::EVENT_TYPE_REPLACED:
      return waits || before.state() == v1::STATE_CANCELLED || before.state() == v1::STATE_WAITING;
    default:
      return type == v1::EVENT_TYPE_START_REPORTED && before.state() != v1::STATE_CANCELLED;
  }
}

// The highest power that the booking may draw in each slot.
Job Envelope(const v1::Booking& booking, const Timebase& timebase) {
  const PowerProfile profile = BookedRun(booking, timebase).profile;
  // A reported start inside a slot shows as an end that is one slot late.
  Schedule starts = {timebase.Floor(FromProto(booking.start())),
                     timebase.Floor(FromProto(booking.end())) - profile.duration()};
  if (booking.has_previous_start()) {
    starts.push_back(timebase.Floor(FromProto(booking.previous_start())));
  }
  std::ranges::sort(starts);
  Job envelope{starts.front(), starts.back() + profile.duration()};
  std::vector<Watts> highest(envelope.window().value);
  for (const Slot start : starts) {
    auto slot = highest.begin() + (start - starts.front()).value;
    for (const Stage& stage : profile.stages()) {
      for (int64_t i = 0; i < stage.duration.value; ++i, ++slot)
        *slot = std::max(*slot, stage.power);
    }
  }
  for (const Watts power : highest) envelope.profile.Append({Slots(1), power});
  return envelope;
}

// The past cannot be changed, so no capacity applies to it.
Job PartFrom(Slot current, const Job& run) {
  Job part{std::max(run.release, current), run.deadline};
  Slot end = run.release;
  for (const Stage& stage : run.profile.stages()) {
    end += stage.duration;
    if (end > current) part.profile.Append({std::min(stage.duration, end - current), stage.power});
  }
  return part;
}

absl::Status Fits(const std::vector<Run>& runs, const Grid& grid, Slot current) {
  Problem problem{.grid = grid};
  Schedule starts;
  std::map<std::string, uint32_t> meters;
  for (const auto& [booking, load] : runs) {
    if (load.deadline <= current) continue;
    Job& job = problem.jobs.emplace_back(PartFrom(current, load));
    starts.push_back(job.release);
    if (grid.wiring == nullptr) continue;
    const CircuitTree& tree = grid.wiring->tree();
    const CircuitId circuit = tree.CircuitOf(booking->meter_id());
    job.outlet = {
        meters.emplace(booking->meter_id(), meters.size() + 1).first->second, circuit,
        tree.PhasesAt(circuit, std::get<TimedRequest>(FromProto(booking->request())).phases)};
  }
  return CheckSchedule(problem, starts).status();
}

}  // namespace

bool TakesRoom(const v1::Booking& booking) {
  return booking.has_start() && booking.ending() == v1::ENDING_UNSPECIFIED &&
         booking.state() != v1::STATE_CANCELLED && booking.state() != v1::STATE_WAITING;
}

Job BookedRun(const v1::Booking& booking, const Timebase& timebase) {
  if (booking.best_effort()) return BestEffortRoom(booking, timebase);
  Job run{timebase.Floor(FromProto(booking.start())), timebase.Floor(FromProto(booking.end()))};
  const PowerProfile whole =
      ToProfile(std::get<TimedRequest>(FromProto(booking.request())).stages, timebase);
  for (const Stage& stage : whole.stages()) {
    const Slots left = run.window() - run.duration();
    if (left > Slots(0)) run.profile.Append({std::min(left, stage.duration), stage.power});
  }
  return run;
}

absl::Status PromiseChecker::Observe(const v1::Event& event) {
  if (event.sequence() != history_.size() + 1 ||
      (!history_.empty() && FromProto(event.time()) < FromProto(history_.back().time()))) {
    return Broken("events are out of order", event);
  }
  history_.push_back(event);
  if (event.type() == v1::EVENT_TYPE_OVERLOAD) overloaded_ = true;
  if (event.type() == v1::EVENT_TYPE_OVERLOAD_CLEARED) overloaded_ = false;
  return event.has_booking() ? ObserveBooking(event) : absl::OkStatus();
}

absl::Status PromiseChecker::ObserveBooking(const v1::Event& event) {
  const v1::Booking& booking = event.booking();
  const v1::EventType type = event.type();
  const absl::Time now = FromProto(event.time());
  const absl::Time start = FromProto(booking.start());
  const auto [known, is_new] =
      bookings_.try_emplace({booking.meter_id(), booking.request_id()}, booking);
  const v1::Booking before = std::exchange(known->second, booking);
  if (is_new != (type == v1::EVENT_TYPE_ACCEPTED))
    return Broken(is_new ? "never accepted" : "booked twice", event);
  if (type == v1::EVENT_TYPE_END_REPORTED) return CheckEndReport(before, event);
  if (booking.best_effort()) return CheckBestEffortStep(before, event, notice_);

  const bool by_meter =
      is_new || type == v1::EVENT_TYPE_REPLACED || type == v1::EVENT_TYPE_START_REPORTED;
  const bool moved = start != FromProto(before.start());
  if (!by_meter && before.firm() && (moved || !booking.firm()))
    return Broken("a firm start moved", event);
  if (!is_new && !MayFollow(type, before, booking)) return Broken("a step out of turn", event);
  if (!by_meter && moved != (type == v1::EVENT_TYPE_MOVED))
    return Broken("a move and its event disagree", event);
  if (type == v1::EVENT_TYPE_MOVED && before.has_previous_start()) {
    const bool falls_back = start == FromProto(before.previous_start()) &&
                            FromProto(before.start()) < std::min(start, now);
    if (!falls_back) return Broken("a second move before the first was confirmed", event);
  } else if (type == v1::EVENT_TYPE_MOVED &&
             std::min(start, FromProto(before.start())) < now + notice_) {
    return Broken("a move without full notice", event);
  }
  if (booking.moves() == v1::MOVES_NEVER && !booking.firm()) {
    return Broken("a start that must never move is not firm", event);
  }
  if (type == v1::EVENT_TYPE_CANCELLED && start < now) {
    return Broken("a load that had begun was cancelled, not cut short", event);
  }
  if (booking.ended_early()) {
    const absl::Time end = FromProto(booking.end());
    const bool keeps_what_ran = end > start && end >= now && end <= FromProto(before.end());
    if (type == v1::EVENT_TYPE_DONE && booking.cancelled_by_operator() && keeps_what_ran) {
      return absl::OkStatus();
    }
    return Broken("a load was cut short wrongly", event);
  }
  if (booking.start_reported()) return absl::OkStatus();
  if (by_meter && start < now) return Broken("a start in the past", event);

  const v1::PowerRequest& request = booking.request();
  absl::Time end = start + FromProto(request.duration());
  for (const v1::Stage& stage : request.stages()) end += FromProto(stage.duration());
  if (start < FromProto(request.release()) || end > FromProto(booking.end()) ||
      FromProto(booking.end()) > FromProto(request.deadline())) {
    return Broken("a start outside its window", event);
  }
  return absl::OkStatus();
}

absl::Status PromiseChecker::CheckAcknowledged(const std::string& meter_id,
                                               const std::string& request_id, absl::Time start,
                                               uint64_t sequence) const {
  if (sequence >= 1 && sequence <= history_.size()) {
    const v1::Booking& stored = history_[sequence - 1].booking();
    if (stored.meter_id() == meter_id && stored.request_id() == request_id &&
        FromProto(stored.start()) == start) {
      return absl::OkStatus();
    }
  }
  return absl::FailedPreconditionError("an acknowledgement was lost: " + meter_id + "/" +
                                       request_id);
}

absl::Status PromiseChecker::CheckListing(const std::vector<v1::Booking>& listed) const {
  int64_t open = 0;
  for (const v1::Booking& booking : listed) {
    const auto known = bookings_.find({booking.meter_id(), booking.request_id()});
    if (known == bookings_.end() ||
        known->second.SerializeAsString() != booking.SerializeAsString()) {
      return Broken("a booking differs from its last event", booking);
    }
    open += int{IsOpen(booking)};
  }
  if (open ==
      std::ranges::count_if(bookings_, [](const auto& known) { return IsOpen(known.second); }))
    return absl::OkStatus();
  return absl::FailedPreconditionError("an open request was lost");
}

absl::Status PromiseChecker::CheckCapacity(const Grid& grid, absl::Duration slot_length,
                                           absl::Time now) const {
  const Timebase timebase(slot_length);
  std::vector<Run> envelopes;
  std::vector<Run> with_planned;
  for (const auto& [key, booking] : bookings_) {
    if (TakesRoom(booking))
      envelopes.push_back(
          {&booking, (booking.best_effort() ? BookedRun : Envelope)(booking, timebase)});
    if (booking.state() == v1::STATE_WAITING && booking.has_start())
      with_planned.push_back({&booking, BookedRun(booking, timebase)});
  }
  with_planned.insert(with_planned.end(), envelopes.begin(), envelopes.end());
  const absl::Status fits = Fits(overloaded_ ? envelopes : with_planned, grid, timebase.Floor(now));
  if (fits.ok() != overloaded_) return absl::OkStatus();
  return absl::FailedPreconditionError(overloaded_ ? "an overload that is over was not cleared"
                                                   : "capacity does not hold: " +
                                                         std::string(fits.message()));
}

absl::Status PromiseChecker::CheckRuns(const std::vector<Run>& runs, const Grid& grid,
                                       Slot current) const {
  const absl::Status fits = Fits(runs, grid, current);
  if (fits.ok() || overloaded_) return absl::OkStatus();
  return absl::FailedPreconditionError("the real load passes the capacity unreported: " +
                                       std::string(fits.message()));
}

}  // namespace gridlevel::testing
