// Replan: greedy, and before a slot closes, the movable jobs move in turn to their best starts.
//
// A guard (guard.h) has the last word on each start and move, which gives it a proven ratio.
//
// Meters hear of every move, so a move must pay: the further off the start, the larger the gain
// that it needs, and a slot's moves are kept only if together they improve the plan. A search has a
// fixed budget of work, and the next one goes on where it stopped. Where slots are short, a long
// search is followed by a rest, so that the work per hour is bounded too.
//
// For the peak objective, a job also starts early while that keeps the load well under the peak
// that the zone has had anyway. That leaves room for the requests still to come.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_REPLAN_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_REPLAN_H_

#include <algorithm>
#include <cstdint>

#include "core/online/adaptive/greedy.h"
#include "core/online/adaptive/guard.h"
#include "core/online/adaptive/recent_peak.h"
#include "core/online/outliers.h"

namespace gridlevel {

class ReplanPolicy : public GreedyPolicy {
 public:
  ReplanPolicy(Plan& plan, int64_t slot_seconds);

  void Add(const Arrival& job) override;
  void Forget(JobId id) override { outliers_.Remove(id); }
  void LoadChanged() final;
  void JobsFreed() final { DecideBy(plan_.first_open()); }
  void FollowNewGrid() override;
  Slot NextDecision() const override {
    return std::max({next_decision_, rests_until_, plan_.first_open()});
  }
  void Decide() final;
  std::string SaveMemory() const override { return recent_peak_.Save(); }
  void RestoreMemory(std::string_view memory) override;
  int64_t guard_refusals() const final { return guard_.refusals(); }
  int64_t work() const override { return guard_.work(); }
  void NoteBestEffort(const Arrival& job) override { guard_.PauseUntil(job.deadline); }

 protected:
  // The search of one slot.
  virtual void Replan() { MoveSingly(); }
  // After that, for the peak objective: the zone has had this load, so it does no harm.
  virtual void UsePastPeak(double watts);
  // Each new job is learned, and unlearned if it turns out to be an outlier.
  virtual void Learn(const Arrival& /*job*/) {}
  virtual void Unlearn(const Outliers::Request& /*outlier*/) {}

  void MoveSingly();
  // Lifts a few jobs at a time and puts them back in another order, which finds the swaps that
  // single moves cannot.
  void MoveInGroups();

  void DecideBy(Slot slot) { next_decision_ = std::min(next_decision_, slot); }

  RecentPeak recent_peak_;

 private:
  enum class Outcome { kStayed, kTied, kGained };

  int64_t WorkSoFar() const { return plan_.finder().work() + work(); }
  bool HasBudget() const { return WorkSoFar() < work_limit_; }
  double Margin(JobId id, Slot start, const Offer& offer) const;
  std::vector<Ticket> JobsToLookAt();
  Outcome MoveToBest(JobId id);
  void Regroup(std::span<const JobId> group);
  void PutBack(std::span<const Move> undo);
  void DecideForPeak();
  double LoadNow();

  detail::Guard guard_;
  Outliers outliers_;
  int64_t work_per_slot_;
  Slots near_;  // A start this far off needs the full margin.
  Slots longest_pause_;
  Slot rests_until_;
  Slot last_search_{-kEndOfTime.value};
  Slot next_decision_ = kEndOfTime;
  int64_t work_limit_ = 0;
  size_t cursor_ = 0;
  bool takes_any_gain_ = false;  // After a change from outside, the plan is mended at once.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_REPLAN_H_
