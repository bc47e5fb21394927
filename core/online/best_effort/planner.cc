#include "core/online/best_effort/planner.h"

#include <algorithm>
#include <cmath>

#include "core/model/partial_runs.h"
#include "core/online/capacity.h"
#include "core/online/other_starts.h"

namespace gridlevel::detail {
namespace {

constexpr int64_t kPlannerMemoryVersion = 1;
constexpr int64_t kDaySeconds = 86'400;
constexpr int64_t kWorkPerStage = 60;  // To change a run, and to report that.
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
      fitter_(plan.timeline(), options.slot_seconds),
      outlook_(options.slot_seconds),
      first_open_seen_(plan.first_open()) {}

// Coming and going.

void BestEffortPlanner::SetNow(Slot current, absl::Duration into_slot) {
  current_ = current;
  into_slot_ = into_slot;
  outlook_is_stale_ |= outlook_.CellOf(current) != outlook_.first_cell();
  const size_t before = guests_.size();
  while (!lines_.by_end.empty() && lines_.by_end.begin()->first.first <= current) {
    const auto [key, id] = *lines_.by_end.begin();
    Learn(guests_.at(id), key.first, std::nullopt);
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
  lines_.File(id, guest, true);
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
  const BestEffortRun run = found->second.run;
  Drop(id);
  if (run.firm && run.end() > current_) MakeWayIn({current_, kEndOfTime});
}

void BestEffortPlanner::Drop(JobId id) {
  Guest& guest = guests_.at(id);
  if (kept_room_.Release(guest)) Reconsider();
  guest.intended.reset();
  SetRun(id, guest, {});
  lines_.File(id, guest, false);
  guests_.erase(id);
}

bool BestEffortPlanner::GiveRoomTo(JobId id, absl::FunctionRef<bool()> book) {
  const Guest& guest = guests_.at(id);
  const PowerProfile held = guest.run.firm ? ProfileOfRun(guest) : PowerProfile();
  plan_.timeline().Remove(held.stages(), guest.run.start, Claim::kPlaceholder, guest.job.outlet);
  const bool booked = book();
  plan_.timeline().Add(held.stages(), guest.run.start, Claim::kPlaceholder, guest.job.outlet);
  if (booked) Drop(id);
  return booked;
}

void BestEffortPlanner::End(JobId id, Ending ending, Slot end) {
  const auto found = guests_.find(id);
  if (found == guests_.end()) return;
  // One that finishes as it arrives was a false start, as when a meter corrects what it asked for.
  if (ending == Ending::kLeft || end > found->second.job.release) Learn(found->second, end, ending);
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

// The one way in which a run changes, so that the timeline, the outlook and the lines follow it.
void BestEffortPlanner::SetRun(JobId id, Guest& guest, const BestEffortRun& run) {
  work_ += kWorkPerStage * std::ssize(guest.job.profile.stages());
  if (run.firm) kept_room_.Release(guest);
  Timeline& timeline = plan_.timeline();
  if (!outlook_is_stale_) {
    outlook_.RemoveLikely(guest);
    outlook_.AddPlanned(guest, -1);
  }
  const bool was_firm = guest.run.firm;
  if (was_firm)
    timeline.Remove(ProfileOfRun(guest).stages(), guest.run.start, Claim::kPlaceholder,
                    guest.job.outlet);
  if (was_firm != run.firm) kept_room_.AddFirm(guest, run.firm ? 1 : -1);
  if (was_firm || run.firm) lines_.File(id, guest, false);
  if (guest.run == guest.reported && run != guest.run) changed_.push_back(id);
  guest.run = run;
  if (run.firm && !was_firm) guest.whole = fitter_.WholeProfile(guest, run.offset);
  if (was_firm || run.firm) lines_.File(id, guest, true);
  if (run.firm)
    timeline.Add(ProfileOfRun(guest).stages(), run.start, Claim::kPlaceholder, guest.job.outlet);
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
  outlook_.Reset(current_, timeline.circuits());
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

// Reading.

std::optional<JobId> BestEffortPlanner::LongestWaiting() const {
  if (lines_.by_release.empty()) return std::nullopt;
  return lines_.by_release.begin()->second;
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
  AppendNumber(bytes, kPlannerMemoryVersion);
  return bytes + habits_.Save() + usual_peak_.Save();
}

void BestEffortPlanner::RestoreMemory(std::string_view memory) {
  MemoryReader reader(memory);
  reader.Next(kPlannerMemoryVersion, kPlannerMemoryVersion);
  habits_.Restore(reader);
  if (reader.ok()) usual_peak_.Restore(reader);
}

}  // namespace gridlevel::detail
