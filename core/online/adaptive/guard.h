// What gives `replan` and `forecast` a proven ratio; docs/guard.md has the proof.
//
// Each job is spread evenly over the blocks of its own length that fit into its window. The sum of
// these is the yardstick. The guard keeps the cost of the load above the yardstick, the excess,
// within a credit that the jobs bring. Some block of a new job always keeps it so.
//
// The yardstick follows from the jobs alone, and dropping credit is always safe, so nothing needs
// to be stored.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_GUARD_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_GUARD_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/online/policy.h"

namespace gridlevel {

namespace detail {

class Guard {
 public:
  Guard(Plan& plan, int64_t slot_seconds);

  // The job is booked. Moves a new one to a block of its own if its start is not allowed.
  void Admit(const Arrival& job);
  // The jobs have just left the starts in `undo`. If that is not allowed, the caller puts them
  // back.
  bool Allows(std::span<const Move> undo);
  // For putting back all moves since credit() was read.
  void Refund(double credit) { credit_ = credit; }
  double credit();

  // Best-effort load is not the plan's, and would count as excess.
  void PauseUntil(Slot slot) { paused_until_ = std::max(paused_until_, slot); }

  // Starts and moves that it has not allowed.
  int64_t refusals() const { return refusals_; }
  // In the units of StartFinder::work().
  int64_t work() const { return work_; }

 private:
  struct Step {
    Slot begin;
    double watts;
  };

  // The proof is for a feeder with nothing else on it. Elsewhere, piling load up can be right.
  bool Applies() const;
  // For spreads that need no account, which come by the thousand at a restart. O(log n) each.
  void AddLater(SlotRange range, double watts);
  void CatchUp();
  // Returns by how much the yardstick's own cost has grown.
  double AddToYardstick(SlotRange range, double watts);
  size_t StepAt(Slot slot) const;
  size_t SplitAt(Slot slot);
  // By how much the excess's cost in the range would grow, were the load higher by `watts`.
  double Growth(SlotRange range, double watts);
  double Growth(Stages stages, Slot start, int sign);
  void MoveToBlock(JobId id, SlotRange blocks);

  Plan& plan_;
  const double half_life_;  // In slots.
  std::vector<Step> yardstick_;
  std::vector<Step> changes_;  // To the yardstick, which CatchUp() makes.
  double credit_ = 0;          // What the excess has not used of it, as of `credited_in_`.
  Slot credited_in_;
  Slot paused_until_;
  int64_t refusals_ = 0;
  int64_t work_ = 0;
};

}  // namespace detail

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_GUARD_H_
