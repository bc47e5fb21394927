#include "core/online/best_effort/planner.h"

#include <algorithm>
#include <cmath>

#include "core/model/partial_runs.h"
#include "core/online/capacity.h"
#include "core/online/other_starts.h"

namespace gridlevel::detail {
namespace {

constexpr int64_t kMemoryVersion = 1;
constexpr int64_t kDaySeconds = 86'400;
// Enough to plan some thousands of jobs as a slot closes, and some dozens after a command.
constexpr int64_t kWorkPerDecision = 16'000'000;
constexpr int64_t kWorkPerCommand = 100'000;
constexpr int64_t kWorkPerStage = 60;  // To change a run, and to report that.
constexpr int64_t kWorkToFindMeter = 10;
// Where slots are short, a long decision is followed by a rest, as in `replan`.
constexpr int64_t kWorkPerSecond = 10'000;
// A job that is still to come is expected to wait for at most this share of its slack: the risk of
// its leaving keeps it from using all.
constexpr double kShareOfSlack = 0.5;
// A job is urgent once its likely stay leaves no more than this many times its likely need.
constexpr double kNeedWithMargin = 1.4;

PowerProfile ProfileOfRun(const Guest& guest) { return FirstSlots(guest.whole, guest.run.length); }

}  // namespace

BestEffortPlanner::BestEffortPlanner(Plan& plan, const std::unique_ptr<Policy>& policy,
                                     const SchedulerOptions& options)
    : plan_(plan),
      policy_(policy),
      options_(options),
      current_(plan.first_open()),
      last_deadline_(plan.first_open()),
      outlook_(options.slot_seconds),
      first_open_seen_(plan.first_open()) {}

// Coming and going.

void BestEffortPlanner::SetNow(Slot current, absl::Duration into_slot) {
  current_ = current;
  into_slot_ = into_slot;
  outlook_is_stale_ |= outlook_.CellOf(current) != outlook_.first_cell();
  const size_t before = guests_.size();
  while (!by_end_.empty() && by_end_.begin()->first.first <= current.value) {
    const auto [key, id] = *by_end_.begin();
    Learn(guests_.at(id), Slot(key.first), std::nullopt);
    Remove(id);
  }
  // At once, so that what policies see does not depend on how time is cut into calls.
  if (before > 0 && (outlook_is_stale_ || guests_.size() < before)) {
    OpenOutlook();
    CloseOutlook();
  }
}

int64_t BestEffortPlanner::DayOf(Slot slot) const {
  return FloorDivide(slot.value * options_.slot_seconds, kDaySeconds);
}

Statement BestEffortPlanner::StatementOf(const Guest& guest) const {
  const double slot_hours = static_cast<double>(options_.slot_seconds) / 3600;
  return {guest.meter, slot_hours * Count(guest.usable()), slot_hours * Count(guest.job.window())};
}

Guest& BestEffortPlanner::Enter(JobId id, const BestEffortRequest& request) {
  Guest& guest = guests_[id];
  static_cast<BestEffortRequest&>(guest) = request;
  guest.number = ++arrivals_;
  guest.power = guest.job.profile.peak();
  guest.habits = habits_.Of(StatementOf(guest));
  const double need = kNeedWithMargin * guest.LikelyNeed();
  guest.urgent_from =
      guest.job.release + Slots(std::llround(std::max(0.0, guest.LikelyStay() - need)));
  last_deadline_ = std::max(last_deadline_, guest.job.deadline);
  next_decision_ = std::min(next_decision_, plan_.first_open());
  File(id, guest, true);
  return guest;
}

BestEffortRun BestEffortPlanner::Submit(JobId id, const BestEffortRequest& request) {
  plan_.other_starts().Release(id);  // Of the job that had this id before.
  Guest& guest = Enter(id, request);
  TellPolicy(id, guest);
  OpenOutlook();
  // A job that is firm at once hears of its run in the answer.
  const bool may_start = guest.firm_at_once || (WouldHear(id) && !urgent_unreached_);
  PlanOne(id, {current_, plan_.first_open()}, /*chooses=*/true, may_start);
  GiveWay();
  CloseOutlook();
  return guest.reported = guest.run;
}

void BestEffortPlanner::TellPolicy(JobId id, const Guest& guest) {
  if (guest.usable() <= Slots(0)) return;
  const double need = guest.LikelyNeed();
  const Stage likely{Slots(std::max<int64_t>(1, std::llround(need))), guest.power};
  const Slots slack(std::llround(kShareOfSlack * std::max(0.0, guest.LikelyStay() - need)));
  const Outline outline{guest.job.release, guest.job.release + likely.duration + slack, likely};
  policy_->NoteBestEffort({outline, {&likely, 1}, std::nullopt, /*is_new=*/true, id});
}

void BestEffortPlanner::Restore(JobId id, const BestEffortRequest& request,
                                const BestEffortRun& run) {
  Guest& guest = Enter(id, request);
  if (!run.firm && run.length > Slots(0)) guest.intended = run.start;
  held_back_ = true;  // It may have been, before a restart.
  guest.reported = run;
  SetRun(id, guest, run);
}

void BestEffortPlanner::BookReported(JobId id, const BestEffortRequest& request,
                                     const BestEffortRun& run) {
  Restore(id, request, run);
  MakeWayIn({run.start, run.end()});
}

void BestEffortPlanner::MakeWayIn(SlotRange range) {
  policy_->JobsFreed();
  if (!plan_.timeline().has_capacity()) return;
  plan_.finder().BeginStep();
  RelieveOverload(plan_, range, kEffortForRequest);
  Reconsider();
}

void BestEffortPlanner::Remove(JobId id) {
  const auto found = guests_.find(id);
  if (found == guests_.end()) return;
  Guest& guest = found->second;
  const bool frees_room = guest.run.firm && guest.run.end() > current_;
  if (passed_over_ == id) {
    passed_over_.reset();
    Reconsider();
  }
  guest.intended.reset();
  SetRun(id, guest, {});
  File(id, guest, false);
  guests_.erase(found);
  if (frees_room) MakeWayIn({current_, kEndOfTime});
}

void BestEffortPlanner::WithoutRoomOf(JobId id, const std::function<void()>& trial) {
  const Guest& guest = guests_.at(id);
  const PowerProfile held = guest.run.firm ? ProfileOfRun(guest) : PowerProfile();
  plan_.timeline().Remove(held.stages(), guest.run.start, Claim::kPlaceholder);
  trial();
  plan_.timeline().Add(held.stages(), guest.run.start, Claim::kPlaceholder);
}

void BestEffortPlanner::End(JobId id, Ending ending, Slot end) {
  const auto found = guests_.find(id);
  if (found == guests_.end()) return;
  Learn(found->second, end, ending);
  Remove(id);
}

void BestEffortPlanner::Learn(const Guest& guest, Slot end, std::optional<Ending> ending) {
  if (guest.usable() <= Slots(0)) return;
  const Slots ran = guest.run.firm ? std::max(Slots(0), end - guest.run.start) : Slots(0);
  habits_.Learn(
      StatementOf(guest), DayOf(end),
      {Count(ran) / Count(guest.usable()), ending == Ending::kFinished},
      {Count(end - guest.job.release) / Count(guest.job.window()), ending == Ending::kLeft});
}

// Runs.

void BestEffortPlanner::File(JobId id, const Guest& guest, bool add) {
  const auto file = [&](Line& line, int64_t key) {
    if (add) {
      line[{key, guest.number}] = id;
    } else {
      line.erase({key, guest.number});
    }
  };
  const BestEffortRun& run = guest.run;
  file(by_end_, (run.firm ? run.end() : guest.job.deadline).value);
  if (!run.firm) {
    file(by_release_, guest.job.release.value);
    return file(waiting_, guest.urgent_from.value);
  }
  firm_power_ += add ? guest.power : -guest.power;
  if (run.length < guest.whole.duration() && run.end() < guest.job.deadline) file(short_, 0);
}

// The one way in which a run changes, so that the timeline, the outlook and the lines follow it.
void BestEffortPlanner::SetRun(JobId id, Guest& guest, const BestEffortRun& run) {
  work_ += kWorkPerStage * std::ssize(guest.job.profile.stages());
  if (run.firm && passed_over_ == id) passed_over_.reset();
  Timeline& timeline = plan_.timeline();
  if (!outlook_is_stale_) {
    outlook_.RemoveLikely(guest);
    outlook_.AddPlanned(guest, -1);
  }
  const bool was_firm = guest.run.firm;
  if (was_firm) timeline.Remove(ProfileOfRun(guest).stages(), guest.run.start, Claim::kPlaceholder);
  if (was_firm || run.firm) File(id, guest, false);
  if (guest.run == guest.reported && run != guest.run) changed_.push_back(id);
  guest.run = run;
  if (run.firm && !was_firm) guest.whole = WholeProfile(guest, run.offset);
  if (was_firm || run.firm) File(id, guest, true);
  if (run.firm) timeline.Add(ProfileOfRun(guest).stages(), run.start, Claim::kPlaceholder);
  if (!outlook_is_stale_) Expect(guest);
}

void BestEffortPlanner::Expect(Guest& guest) {
  outlook_.AddPlanned(guest, 1);
  if (guest.run.firm) {
    outlook_.AddLikely(guest, {guest.run.start, guest.run.end()});
  } else if (guest.intended) {
    outlook_.AddLikely(guest, guest.WantedFrom(*guest.intended));
  }
}

void BestEffortPlanner::OpenOutlook() {
  Timeline& timeline = plan_.timeline();
  timeline.ForgetBefore(std::min(current_, plan_.first_open()) - Slots(1));
  timeline.AddLikelyLoad(published_.stages(), published_from_, -1);
  if (!outlook_is_stale_) return ReadTimeline();
  outlook_.Reset(current_);
  ReadTimeline();
  for (auto& [id, guest] : guests_) {
    guest.likely.clear();
    Expect(guest);
  }
  outlook_is_stale_ = false;
}

void BestEffortPlanner::CloseOutlook() {
  Timeline& timeline = plan_.timeline();
  published_ = guests_.empty() ? PowerProfile() : outlook_.LikelyLoad();
  published_from_ = outlook_.Begin(outlook_.first_cell());
  timeline.AddLikelyLoad(published_.stages(), published_from_, 1);
  timeline_work_seen_ = timeline.work();
}

// How far a run of `profile` from `run.begin` can go on from `run.end`, up to `limit`.
Slot BestEffortPlanner::EndThatFits(const PowerProfile& profile, SlotRange run, Slot limit) {
  Timeline& timeline = plan_.timeline();
  limit = std::min(limit, run.begin + profile.duration());
  if (run.end >= limit) return run.end;
  if (!timeline.has_capacity()) return limit;
  const StepSeries<Watts> load = LoadFrom(run.begin, profile.stages());
  const std::span<const Run> runs = timeline.View({run.end, limit});
  work_ += WorkToRead(runs) + std::ssize(profile.stages());
  Slot slot = run.end;
  for (size_t i = 0; i < runs.size(); ++i) {
    const Slot end = i + 1 < runs.size() ? runs[i + 1].begin : limit;
    for (; slot < end; slot = std::min(end, load.NextChange(slot))) {
      if (Room(runs[i].room).Excess(load.At(slot)) > Watts(0)) return slot;
    }
  }
  return limit;
}

PowerProfile BestEffortPlanner::WholeProfile(const Guest& guest, absl::Duration offset) const {
  if (offset == absl::ZeroDuration()) return guest.job.profile;
  return RoomFor(guest.stages, offset, Timebase(absl::Seconds(options_.slot_seconds)));
}

BestEffortRun BestEffortPlanner::FirmRunFrom(const Guest& guest, Slot start) {
  const absl::Duration offset = start == current_ ? into_slot_ : absl::ZeroDuration();
  const PowerProfile whole = WholeProfile(guest, offset);
  const Slots length = EndThatFits(whole, {start, start}, guest.job.deadline) - start;
  if (FirstSlots(whole, length).peak() == Watts(0)) return {};
  return {start, length, true, offset};
}

// A run that is cut short also loses the part of its first slot that has passed.
double BestEffortPlanner::SlotsToRun(const Guest& guest, const BestEffortRun& run) const {
  if (run.length == WholeProfile(guest, run.offset).duration()) return Count(run.length);
  return Count(run.length) - absl::FDivDuration(run.offset, absl::Seconds(options_.slot_seconds));
}

// Smaller jobs could take each bit of room as it frees. So once a job is urgent, and only
// best-effort runs are in its way, those behind it start only if they leave it its room.
void BestEffortPlanner::KeepRoomIfPassedOver(JobId id, Slot soonest) {
  const Guest& guest = guests_.at(id);
  if (passed_over_ || guest.urgent_from > soonest || !guest.intended) return;
  const Room room(plan_.timeline().View({soonest, soonest + Slots(1)}).front().room);
  if (!room.Fits(guest.power) && room.After(-firm_power_).Fits(guest.power)) passed_over_ = id;
}

bool BestEffortPlanner::IsInTheWay(JobId id, const BestEffortRun& run) const {
  if (passed_over_.value_or(id) == id) return false;
  const Guest& first = guests_.at(*passed_over_);
  const Slot due = first.intended.value_or(kEndOfTime);
  if (due >= std::min(run.end(), outlook_.end())) return false;
  const Outlook::Cell& cell = outlook_[outlook_.CellOf(std::max(due, current_))];
  return !cell.room.After(first.power).Fits(guests_.at(id).power);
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
    guest.intended = choice_.Best(guest, outlook_, terms, soonest, SlotsToRun(guest, first_run));
  }
  if (!guest.intended) return;

  const Slot start = *guest.intended;
  if (may_start && !has_room) KeepRoomIfPassedOver(id, soonest);
  if (may_start && (start < firm_before || guest.firm_at_once)) {
    const BestEffortRun run = FirmRunFrom(guest, start);
    SetRun(id, guest, IsInTheWay(id, run) ? BestEffortRun() : run);
    if (guest.run.firm) ReadTimeline();
    return;
  }
  const Slots length = outlook_.RoomToPlan(guest.WantedFrom(start), guest.power);
  SetRun(id, guest, length > Slots(0) ? BestEffortRun{start, length} : BestEffortRun());
}

void BestEffortPlanner::PlanWaiting(Pass pass, int64_t budget, bool all_due) {
  const int64_t limit = work() + budget;
  passed_over_.reset();
  urgent_unreached_ = false;
  for (auto next = waiting_.begin(); next != waiting_.end();) {
    const JobId id = (next++)->second;  // It may leave the line.
    const Guest& guest = guests_.at(id);
    const bool chooses = work() < limit;
    if (!chooses && !all_due) {
      urgent_unreached_ = guest.urgent_from <= current_;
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
  for (auto next = short_.begin(); next != short_.end() && work() < limit;) {
    const JobId id = (next++)->second;
    Guest& guest = guests_.at(id);
    BestEffortRun run = guest.run;
    work_ += kWorkPerStage;
    // Its meter must hear of it before it stops.
    if (run.end() < plan_.first_open()) continue;
    const Slot end = EndThatFits(guest.whole, {run.start, run.end()}, guest.job.deadline);
    if (end == run.end() || !WouldHear(id)) continue;
    run.length = end - run.start;
    SetRun(id, guest, run);
    ReadTimeline();
  }
}

// Planned runs shrink, the least urgent first, where others have taken their room.
void BestEffortPlanner::GiveWay() {
  const SlotRange ahead{current_, outlook_.end()};
  bool overbooked = outlook_.IsOverbooked(ahead);
  for (auto entry = waiting_.rbegin(); overbooked && entry != waiting_.rend(); ++entry) {
    Guest& guest = guests_.at(entry->second);
    const SlotRange run{guest.run.start, guest.run.end()};
    if (!outlook_.IsOverbooked(run)) continue;
    SetRun(entry->second, guest, {});
    const Slots length = outlook_.RoomToPlan(run, guest.power);
    if (length > Slots(0)) SetRun(entry->second, guest, {run.begin, length});
    overbooked = outlook_.IsOverbooked(ahead);
  }
}

// Deciding.

void BestEffortPlanner::Reconsider() {
  budget_to_reconsider_ = std::max(budget_to_reconsider_, kWorkPerCommand);
}

void BestEffortPlanner::ReconsiderAll() { budget_to_reconsider_ = kWorkPerDecision; }

Slot BestEffortPlanner::NextDecision() const {
  if (waiting_.empty() && short_.empty()) return kEndOfTime;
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

// Each cell needs one while any job has a start in view. Otherwise, and inside a cell, only a
// change of room does, or a start or a release that comes.
void BestEffortPlanner::ScheduleNextLook(Slot slot, Slots rest) {
  const Slot next_cell = outlook_.Begin(outlook_.CellOf(slot) + 1);
  const Slots in_view(Outlook::kMaxCells / 2 * outlook_.cell_length().value);
  Slot look = kEndOfTime;
  for (const auto& [key, id] : waiting_) {
    const Guest& guest = guests_.at(id);
    if (guest.intended > slot) look = std::min(look, *guest.intended);
    if (guest.job.release > slot)
      look = std::min(look, std::max(next_cell, guest.job.release - in_view));
    if (guest.intended) look = std::min(look, next_cell);
  }
  if (plan_.timeline().has_capacity() && slot < last_deadline_) {
    const std::span<const Run> runs = plan_.timeline().View({slot, std::min(look, last_deadline_)});
    const auto change =
        std::ranges::find_if(runs, [&](const Run& run) { return run.room != runs[0].room; });
    if (change != runs.end()) look = change->begin;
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

// Reading.

std::optional<JobId> BestEffortPlanner::LongestWaiting() const {
  if (by_release_.empty()) return std::nullopt;
  return by_release_.begin()->second;
}

StepSeries<Watts> BestEffortPlanner::LikelyLoad() const {
  return LoadFrom(published_from_, published_.stages());
}

std::optional<BestEffortRun> BestEffortPlanner::RunOf(JobId id) const {
  const auto found = guests_.find(id);
  return found == guests_.end() ? std::nullopt : std::optional(found->second.run);
}

std::string BestEffortPlanner::SaveMemory() const {
  if (habits_.empty()) return {};
  std::string bytes;
  AppendNumber(bytes, kMemoryVersion);
  return bytes + habits_.Save() + usual_peak_.Save();
}

void BestEffortPlanner::RestoreMemory(std::string_view memory) {
  MemoryReader reader(memory);
  reader.Next(kMemoryVersion, kMemoryVersion);
  habits_.Restore(reader);
  if (reader.ok()) usual_peak_.Restore(reader);
}

}  // namespace gridlevel::detail
