#include "core/online/adaptive/replan.h"

#include <array>
#include <bit>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

#include "core/model/invariant.h"
#include "core/online/audit.h"

namespace gridlevel {

namespace {

// A unit of work takes a few nanoseconds. The rate lets slots of 15 minutes use a full budget each.
constexpr int64_t kWorkPerSecond = 10'000;
constexpr int64_t kMaxWork = 16'000'000;
// Later passes gain little, and the next slot's search goes on from there anyway.
constexpr size_t kPasses = 3;
// However short the slots, a job that is not due is looked at only about this often in its window,
// but at least once in this time. Otherwise each arrival would cost a search over all jobs.
constexpr int64_t kLooksPerWindow = 64;
constexpr int64_t kLongestPauseSeconds = 1200;
// Groups are drawn at random, so each job needs several draws; a large zone gets a sample.
constexpr size_t kGroupsPerJob = 3;
constexpr size_t kMaxGroups = 200;
// Two jobs make a swap. With many, putting them back one by one seldom beats what they had.
constexpr size_t kSmallestGroup = 2;
constexpr size_t kLargestGroup = 4;
// A start further off than this will be looked at again, so it moves only for the full margin.
constexpr int64_t kNearSeconds = 3600;
// Moving earlier for no gain is worth a message only by this part of that time, or more.
constexpr int64_t kShiftsPerNear = 4;
// Of what a job adds to the cost: see Margin().
constexpr double kWorthwhileShare = 0.03;
// About the time for which a peak is billed.
constexpr int64_t kPeakPeriodSeconds = 28 * 86'400;
// Filling up to the whole peak would ratchet it up, since later requests come on top.
constexpr double kShareOfPeak = 0.8;

Slots AtLeastOneSlot(int64_t seconds, int64_t slot_seconds) {
  return Slots(std::max<int64_t>(1, seconds / slot_seconds));
}

void Accumulate(Offer& total, const Offer& offer) {
  total.overload += offer.overload;
  total.peak = std::max(total.peak, offer.peak);
  total.cost += offer.cost;
}

}  // namespace

ReplanPolicy::ReplanPolicy(Plan& plan, int64_t slot_seconds)
    : GreedyPolicy(plan),
      recent_peak_(AtLeastOneSlot(kPeakPeriodSeconds, slot_seconds)),
      guard_(plan, slot_seconds),
      work_per_slot_(slot_seconds * kWorkPerSecond),
      near_(AtLeastOneSlot(kNearSeconds, slot_seconds)),
      longest_pause_(AtLeastOneSlot(kLongestPauseSeconds, slot_seconds)),
      rests_until_(plan.first_open()) {}

void ReplanPolicy::Add(const Arrival& job) {
  GreedyPolicy::Add(job);
  guard_.Admit(job);
  DecideBy(plan_.first_open());
  if (job.is_new) {
    Learn(job);
  } else {
    outliers_.Remove(job.id);  // What it replaces.
  }
  for (const Outliers::Request& outlier : outliers_.Note(job.id, job)) {
    Unlearn(outlier);
    const bool may_have_run = outlier.job.release < plan_.first_open();
    if (may_have_run) recent_peak_.ForgetPeakOf(outlier.job.box.power);
  }
}

void ReplanPolicy::LoadChanged() {
  takes_any_gain_ = true;
  DecideBy(plan_.first_open());
}

void ReplanPolicy::FollowNewGrid() {
  LoadChanged();
  work_limit_ = WorkSoFar() + kMaxWork;
  GreedyPolicy::Decide();
  MoveSingly();
}

void ReplanPolicy::RestoreMemory(std::string_view memory) {
  MemoryReader reader(memory);
  recent_peak_.Restore(reader);
}

void ReplanPolicy::Decide() {
  GreedyPolicy::Decide();
  next_decision_ = kEndOfTime;
  const int64_t work_before = WorkSoFar();
  work_limit_ = work_before + kMaxWork;
  // With long slots, each is soon a run anyway.
  if (longest_pause_ > Slots(1)) plan_.timeline().JoinEqualRuns();
  Replan();
  takes_any_gain_ = false;
  if (HasBudget()) last_search_ = plan_.first_open();
  if (plan_.grid().objective == Objective::kPeak) DecideForPeak();
  const int64_t spent = std::min(kMaxWork, WorkSoFar() - work_before);
  rests_until_ = plan_.first_open() + Slots(spent / work_per_slot_);
}

// The full margin is what the job would cost alone on an empty feeder, which at α = 2 is half the
// gain of taking it off a twin. In a large zone it is a share of what the job adds to the cost.
double ReplanPolicy::Margin(JobId id, Slot start, const Offer& offer) const {
  if (takes_any_gain_) return 0;
  const Stage& box = plan_.job(id).box;
  const double alone = plan_.grid().cost.Flatness(static_cast<double>(box.power.value)) *
                       static_cast<double>(box.duration.value);
  const Slots away = std::min(near_, std::min(start, offer.start) - plan_.first_open());
  return std::max(alone, kWorthwhileShare * std::abs(offer.cost)) *
         static_cast<double>(away.value) / static_cast<double>(near_.value);
}

ReplanPolicy::Outcome ReplanPolicy::MoveToBest(JobId id) {
  if (!plan_.MayMove(id)) return Outcome::kStayed;
  const Slot start = plan_.job(id).start;
  plan_.Lift(id);
  const Offer offer = plan_.Best(id);
  Outcome outcome = Outcome::kStayed;
  Offer held;
  if (offer.start != start && offer.overload == 0) {
    held = plan_.Rate(id, start);
    const Slots worthwhile =
        std::clamp(Slots(near_.value / kShiftsPerNear), Slots(1), plan_.job(id).box.duration);
    const bool nothing_expected = plan_.timeline().first_expected() >= plan_.job(id).deadline;
    if (Improves(offer, held, Margin(id, start, offer))) {
      outcome = Outcome::kGained;
    } else if (nothing_expected && start - offer.start >= worthwhile && !Improves(held, offer)) {
      // With no forecast, earlier is better: requests still to come can only want later slots.
      outcome = Improves(offer, held) ? Outcome::kGained : Outcome::kTied;
    } else if (Improves(offer, held)) {
      DecideBy(std::min(start, offer.start));
    }
  }
  plan_.Put(id, outcome == Outcome::kStayed ? start : offer.start);
  if (outcome == Outcome::kStayed) return outcome;
  const std::array undo = {Move{id, start}};
  GRIDLEVEL_INVARIANT(ChangedCost(plan_, undo, offer.cost - held.cost));
  if (guard_.Allows(undo)) return outcome;
  PutBack(undo);
  return Outcome::kStayed;
}

std::vector<Ticket> ReplanPolicy::JobsToLookAt() {
  const Slot now = plan_.first_open();
  std::vector<Ticket> jobs;
  for (const Ticket ticket : plan_.Waiting()) {
    const PlannedJob& job = plan_.job(ticket.id);
    const int64_t wanted = std::clamp((job.deadline - job.release).value / kLooksPerWindow,
                                      int64_t{1}, longest_pause_.value);
    // With powers of two, all jobs have a turn together now and then, and the policy can rest.
    const auto pause = static_cast<int64_t>(std::bit_floor(static_cast<uint64_t>(wanted)));
    const Slot last_turn(FloorDivide(now.value, pause) * pause);
    if (takes_any_gain_ || job.start == now || last_turn > last_search_) {
      jobs.push_back(ticket);
    } else {
      DecideBy(std::min(job.start, last_turn + Slots(pause)));
    }
  }
  return jobs;
}

void ReplanPolicy::MoveSingly() {
  const std::vector<Ticket> movable = JobsToLookAt();
  std::vector<Move> undo;
  const double credit = guard_.credit();
  bool gained = false;
  size_t at_rest = 0;
  for (size_t turn = 0; turn < kPasses * movable.size() && at_rest < movable.size() && HasBudget();
       ++turn) {
    const JobId id = movable[cursor_++ % movable.size()].id;
    const Slot start = plan_.job(id).start;
    const Outcome outcome = MoveToBest(id);
    at_rest = outcome == Outcome::kStayed ? at_rest + 1 : 1;
    gained |= outcome == Outcome::kGained;
    if (outcome == Outcome::kTied && !gained) undo.push_back({id, start});
  }
  if (!gained) {
    std::ranges::reverse(undo);
    PutBack(undo);
    guard_.Refund(credit);
  }
  if (at_rest < movable.size() && (gained || !HasBudget())) DecideBy(plan_.first_open());
  if (HasBudget()) cursor_ = 0;
}

void ReplanPolicy::MoveInGroups() {
  const std::span<const Ticket> movable = plan_.Waiting();
  if (movable.size() < 2) return;
  std::minstd_rand random(static_cast<uint32_t>(plan_.first_open().value));
  // Only the starts in this slot are about to become final, so each group holds one of them.
  std::vector<JobId> due;
  for (const Ticket ticket : movable) {
    if (plan_.job(ticket.id).start == plan_.first_open()) due.push_back(ticket.id);
  }
  std::vector<JobId> group;
  for (size_t i = std::min(kMaxGroups, kGroupsPerJob * movable.size()); i > 0 && HasBudget(); --i) {
    group.clear();
    if (!due.empty()) group.push_back(due[random() % due.size()]);
    const size_t size = kSmallestGroup + random() % (kLargestGroup - kSmallestGroup + 1);
    for (size_t draws = size - group.size(); draws > 0; --draws) {
      const JobId id = movable[random() % movable.size()].id;
      if (std::ranges::find(group, id) == group.end()) group.push_back(id);
    }
    std::swap(group[0], group[random() % group.size()]);
    std::erase_if(group, [&](JobId id) { return !plan_.MayMove(id); });
    if (group.size() > 1) Regroup(group);
  }
}

void ReplanPolicy::Regroup(std::span<const JobId> group) {
  std::vector<Move> undo;
  undo.reserve(group.size());
  Offer held;
  for (const JobId id : group) {
    undo.push_back({id, plan_.job(id).start});
    plan_.Lift(id);
    Accumulate(held, plan_.Rate(id, plan_.job(id).start));
  }
  Offer offered;
  double margin = std::numeric_limits<double>::infinity();
  for (const auto [id, start] : undo) {
    const Offer offer = plan_.Best(id);
    Accumulate(offered, offer);
    if (offer.start != start) margin = std::min(margin, Margin(id, start, offer));
    plan_.Put(id, offer.start);
  }
  // One of the group may have taken the start that another's meter still knows.
  const auto is_safe = [&](JobId id) { return plan_.other_starts().Fits(id); };
  if (offered.overload == 0 && Improves(offered, held, margin) &&
      std::ranges::all_of(group, is_safe)) {
    GRIDLEVEL_INVARIANT(ChangedCost(plan_, undo, offered.cost - held.cost));
    if (guard_.Allows(undo)) return;
  }
  PutBack(undo);
}

void ReplanPolicy::PutBack(std::span<const Move> undo) {
  for (const auto [id, start] : undo) {
    if (plan_.job(id).start == start) continue;
    plan_.Lift(id);
    plan_.Put(id, start);
  }
}

double ReplanPolicy::LoadNow() {
  const Slot now = plan_.first_open();
  return plan_.timeline().View({now, now + Slots(1)}).front().load;
}

void ReplanPolicy::DecideForPeak() {
  const Slot now = plan_.first_open();
  recent_peak_.Note(now, 0);
  UsePastPeak(plan_.paid_peak().applies() ? plan_.paid_peak().watts() : recent_peak_.watts());
  if (!outliers_.MayExplain(now, LoadNow())) recent_peak_.Note(now, LoadNow());

  bool could_start = false;
  for (const Ticket ticket : plan_.Waiting()) {
    const PlannedJob& job = plan_.job(ticket.id);
    if (job.start == now) continue;
    could_start |= job.release <= now && plan_.MayMove(ticket.id);
    DecideBy(job.release > now ? job.release : job.start);
  }
  if (could_start) DecideBy(plan_.timeline().NextChange(now));
}

void ReplanPolicy::UsePastPeak(double watts) {
  const Slot now = plan_.first_open();
  const double ceiling = kShareOfPeak * watts;
  if (plan_.PricesDecideUnder(ceiling)) return;
  std::vector<JobId> later;
  for (const Ticket ticket : plan_.Waiting()) {
    const PlannedJob& job = plan_.job(ticket.id);
    if (plan_.paid_peak().EndsBefore(now + job.box.duration)) continue;
    if (job.start != now && job.release <= now && plan_.MayMove(ticket.id))
      later.push_back(ticket.id);
  }
  std::ranges::stable_sort(later, {}, [&](JobId id) { return plan_.job(id).latest_start(); });
  for (const JobId id : later) {
    if (ceiling <= std::max(0.0, LoadNow())) break;
    plan_.Lift(id);
    const Offer offer = plan_.Rate(id, now);
    plan_.Put(id, offer.overload == 0 && offer.full_peak <= ceiling ? now : plan_.job(id).start);
  }
}

}  // namespace gridlevel
