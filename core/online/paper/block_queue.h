// The rule at the heart of V, UV, UU and G. Time is cut into blocks of one width, and each job's
// window shrinks to whole blocks. When a block begins, jobs are given to it by earliest deadline,
// ties by arrival, while their load is below a reference speed.
//
// O(log d) for each job, with d distinct deadlines ahead, plus the reference's own time.
// Liu, Liu and Wong, §3.1 (V) and §3.2 (AlignFI).

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_BLOCK_QUEUE_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_BLOCK_QUEUE_H_

#include <map>
#include <memory>
#include <vector>

#include "core/online/policy.h"
#include "core/speed/reference_speed.h"

namespace gridlevel {

class BlockQueue {
 public:
  BlockQueue(Plan& plan, Slots width, Placement placement, std::unique_ptr<ReferenceSpeed> speed);

  Slots width() const { return width_; }

  // The job must be released, and its window must hold a whole block. A job that is decided already
  // counts only toward the speed. Returns false for an undecided job whose last block has passed.
  bool Add(const Arrival& job);
  void Withdraw(const Outline& job) { speed_->Withdraw(WorkOf(job)); }
  // For a job that stays undecided, and goes to another queue.
  void Dequeue(JobId id, const Outline& job);
  void DropStaleTickets();

  Slot NextDecision() const;
  void Decide();

  // Gives the job the start that the placement asks for in the block that holds `slot`.
  void PlaceInBlock(JobId id, Slot slot);

 private:
  int64_t BlockAt(Slot slot) const;
  int64_t BlockFrom(Slot slot) const { return BlockAt(slot + width_ - Slots(1)); }
  Work WorkOf(const Outline& job) const;
  Slot NextBlock() const;
  // A job is missed if its last block began during an outage.
  bool HasNewlyMissedJobs() const;
  void SettleMissedJobs();

  Plan& plan_;
  Slots width_;
  Placement placement_;
  std::unique_ptr<ReferenceSpeed> speed_;
  struct Line {
    std::vector<Ticket> tickets;
    size_t served = 0;
  };
  std::map<int64_t, Line> by_deadline_;
  Slot missed_settled_before_{-kEndOfTime.value};
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_BLOCK_QUEUE_H_
