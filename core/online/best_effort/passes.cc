// The planner's passes over its lines, which hand out room, and when they are due.

#include <algorithm>

#include "core/online/best_effort/planner.h"

namespace gridlevel::detail {
namespace {

// Enough to plan some thousands of jobs as a slot closes, and some dozens after a command.
constexpr int64_t kWorkPerDecision = 16'000'000;
constexpr int64_t kWorkPerCommand = 100'000;
constexpr int64_t kWorkToFindMeter = 10;
// Where slots are short, a long decision is followed by a rest, as in `replan`.
constexpr int64_t kWorkPerSecond = 10'000;
constexpr int64_t kWorkToTryLonger = 60;

}  // namespace

BestEffortRun BestEffortPlanner::FirmRunFrom(const Guest& guest, Slot start) {
  return fitter_.FirmRunFrom(guest, start, start == current_ ? into_slot_ : absl::ZeroDuration());
}

bool BestEffortPlanner::HasRoomIn(const Guest& guest, Slot slot) {
  return Room(plan_.timeline().View({slot, slot + Slots(1)}, guest.job.outlet).front().room)
      .Fits(guest.power);
}

bool BestEffortPlanner::IsInTheWay(const Guest& guest, const BestEffortRun& run) const {
  return kept_room_.IsTakenBy(guest, [&](const Guest& first) {
    const Slot due = first.intended.value_or(kEndOfTime);
    if (due >= std::min(run.end(), outlook_.end())) return SlotRange();
    const int64_t cell = outlook_.CellOf(std::max(due, current_));
    return SlotRange{std::max(outlook_.Begin(cell), current_), outlook_.Begin(cell + 1)};
  });
}

bool BestEffortPlanner::WouldHear(JobId id) {
  work_ += kWorkToFindMeter;
  const bool hears = !is_present_ || is_present_(id);
  held_back_ |= !hears;
  return hears;
}

void BestEffortPlanner::PlanOne(JobId id, Pass pass, bool chooses, bool may_start) {
  auto [soonest, firm_before] = pass;
  Guest& guest = guests_.at(id);
  const std::optional<Slot> held = std::exchange(guest.intended, std::nullopt);
  SetRun(id, guest, {});
  guest.intended = held;
  if (!may_start) soonest = outlook_.Begin(outlook_.CellOf(firm_before - Slots(1)) + 1);
  soonest = std::max(soonest, guest.job.release);
  if (guest.intended) guest.intended = std::max(*guest.intended, soonest);

  const BestEffortRun first_run = FirmRunFrom(guest, soonest);
  const bool has_room = first_run.length > Slots(0);
  const bool is_out_of_sight = guest.firm_at_once && soonest >= outlook_.end();
  if (!chooses || is_out_of_sight) {
    if (!guest.intended) guest.intended = soonest;
  } else if (options_.policy.kind == PolicyKind::kImmediate && has_room) {
    guest.intended = soonest;
  } else {
    const StartChoice::Terms terms{plan_.grid().cost, options_.policy.delivery_weight,
                                   usual_peak_.watts()};
    guest.intended =
        choice_.Best(guest, outlook_, terms, soonest, fitter_.SlotsToRun(guest, first_run));
  }
  if (!guest.intended) return;

  const Slot start = *guest.intended;
  if (may_start && !has_room && guest.urgent_from <= soonest) kept_room_.KeepFor(guest, soonest);
  if (may_start && (start < firm_before || guest.firm_at_once)) {
    const BestEffortRun run = FirmRunFrom(guest, start);
    SetRun(id, guest, IsInTheWay(guest, run) ? BestEffortRun() : run);
    if (guest.run.firm) ReadTimeline();
    return;
  }
  const Slots length = outlook_.RoomToPlan(guest.WantedFrom(start), guest);
  SetRun(id, guest, length > Slots(0) ? BestEffortRun{start, length} : BestEffortRun());
}

void BestEffortPlanner::PlanWaiting(Pass pass, int64_t budget, bool all_due) {
  const int64_t limit = work() + budget;
  kept_room_.ReleaseAll();
  urgent_unreached_ = false;
  for (auto next = lines_.waiting.begin(); next != lines_.waiting.end();) {
    const JobId id = (next++)->second;  // It may leave the line.
    const Guest& guest = guests_.at(id);
    const bool chooses = work() < limit;
    if (!chooses && !all_due) {
      urgent_unreached_ = guest.urgent_from <= current_ && HasRoomIn(guest, pass.soonest);
      return;
    }
    const bool is_due = guest.intended.value_or(guest.job.release) < pass.firm_before;
    if (!chooses && !is_due) continue;
    const bool hears = WouldHear(id);
    if (hears || all_due) PlanOne(id, pass, chooses, hears);
  }
}

void BestEffortPlanner::Lengthen(int64_t budget) {
  const int64_t limit = work() + budget;
  for (auto next = lines_.cut_short.begin(); next != lines_.cut_short.end() && work() < limit;) {
    const JobId id = (next++)->second;
    Guest& guest = guests_.at(id);
    BestEffortRun run = guest.run;
    work_ += kWorkToTryLonger;
    // Its meter must hear of it before it stops.
    if (run.end() < plan_.first_open()) continue;
    const Slot end = fitter_.EndThatFits(guest.whole, {run.start, run.end()}, guest.job);
    if (end == run.end() || !WouldHear(id)) continue;
    run.length = end - run.start;
    SetRun(id, guest, run);
    ReadTimeline();
  }
}

// Planned runs shrink, the least urgent first, where others have taken their room.
void BestEffortPlanner::GiveWay() {
  bool overbooked = outlook_.IsOverbookedFrom(current_);
  for (auto entry = lines_.waiting.rbegin(); overbooked && entry != lines_.waiting.rend();
       ++entry) {
    Guest& guest = guests_.at(entry->second);
    const SlotRange run{guest.run.start, guest.run.end()};
    if (!outlook_.IsOverbooked(run, guest.job.outlet)) continue;
    SetRun(entry->second, guest, {});
    const Slots length = outlook_.RoomToPlan(run, guest);
    if (length > Slots(0)) SetRun(entry->second, guest, {run.begin, length});
    overbooked = outlook_.IsOverbookedFrom(current_);
  }
}

// Deciding.

void BestEffortPlanner::Reconsider() {
  budget_to_reconsider_ = std::max(budget_to_reconsider_, kWorkPerCommand);
}

void BestEffortPlanner::ReconsiderAll() { budget_to_reconsider_ = kWorkPerDecision; }

Slot BestEffortPlanner::NextDecision() const {
  if (lines_.waiting.empty() && lines_.cut_short.empty()) return kEndOfTime;
  return std::max(next_decision_, plan_.first_open());
}

void BestEffortPlanner::Decide() {
  const Slot slot = plan_.first_open();
  const int64_t work_before = work();
  policy_->Foresee();
  OpenOutlook();
  Lengthen(kWorkPerDecision);
  PlanWaiting({slot, slot + Slots(1)}, kWorkPerDecision, /*all_due=*/true);
  GiveWay();
  CloseOutlook();
  first_open_seen_ = slot + Slots(1);

  usual_peak_.Note(DayOf(slot), plan_.timeline().View({slot, slot + Slots(1)}).front().load);
  const Slots rest((work() - work_before) / (kWorkPerSecond * options_.slot_seconds));
  ScheduleNextLook(slot, rest);
}

// The range's end if there is none.
Slot BestEffortPlanner::NextChangeOfRoom(Outlet outlet, SlotRange range) {
  if (range.begin >= range.end) return range.end;
  const std::span<const Run> runs = plan_.timeline().View(range, outlet);
  const auto change =
      std::ranges::find_if(runs, [&](const Run& run) { return run.room != runs[0].room; });
  return change == runs.end() ? range.end : change->begin;
}

// Each cell needs one while any job has a start in view. Otherwise, and inside a cell, only a
// change of room does, or a start or a release that comes.
void BestEffortPlanner::ScheduleNextLook(Slot slot, Slots rest) {
  const Slot next_cell = outlook_.Begin(outlook_.CellOf(slot) + 1);
  const Slots in_view(Outlook::kMaxCells / 2 * outlook_.cell_length().value);
  Slot look = kEndOfTime;
  for (const auto& [key, id] : lines_.waiting) {
    const Guest& guest = guests_.at(id);
    if (guest.intended > slot) look = std::min(look, *guest.intended);
    if (guest.job.release > slot)
      look = std::min(look, std::max(next_cell, guest.job.release - in_view));
    if (guest.intended) look = std::min(look, next_cell);
  }
  if (plan_.timeline().has_capacity() && slot < last_deadline_) {
    const Slot end = std::min(look, last_deadline_);
    Slot change = NextChangeOfRoom({}, {slot, end});
    if (plan_.timeline().circuits() != nullptr) {
      for (const auto& [key, id] : lines_.waiting)
        change = NextChangeOfRoom(guests_.at(id).job.outlet, {slot, change});
    }
    if (change < end) look = change;
  }
  is_asleep_ = look > next_cell;
  next_decision_ = std::max(look, std::min(next_cell, slot + rest));
}

std::vector<BestEffortPlanner::Change> BestEffortPlanner::TakeChanges() {
  const int64_t budget = std::exchange(budget_to_reconsider_, 0);
  const bool was_skipped = std::exchange(first_open_seen_, plan_.first_open()) < plan_.first_open();
  if (guests_.empty() && published_.stages().empty()) {
    changed_.clear();
    urgent_unreached_ = false;
    return {};
  }
  if (budget > 0 || was_skipped || plan_.timeline().work() != timeline_work_seen_) {
    OpenOutlook();
    if (budget > 0) {
      Lengthen(budget);
      PlanWaiting({current_, plan_.first_open()}, budget, was_skipped);
      next_decision_ = plan_.first_open();
    }
    GiveWay();
    CloseOutlook();
  }
  std::vector<Change> changes;
  for (const JobId id : std::exchange(changed_, {})) {
    const auto found = guests_.find(id);
    if (found == guests_.end()) continue;
    Guest& guest = found->second;
    if (std::exchange(guest.reported, guest.run) != guest.run) changes.push_back({id, guest.run});
  }
  return changes;
}

}  // namespace gridlevel::detail
