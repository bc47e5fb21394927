// G: jobs of any duration and power.
//
// A duration is rounded up to a power of the class ratio, W, and each class runs UV by itself: a
// tight job, whose window is under 2W, is placed at its release, and a loose one waits in the
// class's BlockQueue. A job with stages counts as the rectangle around them.
//
// The proof allows a tight job any start, and a loose job any start inside its block. The paper
// takes the first; cheapest placement takes the one that adds least to the zone's whole load.
//
// With cheapest placement, outliers of power have classes of their own. The proof holds for any
// split into classes, and a giant's speed would otherwise start all the others at once.
//
// Where prices vary there is no ratio to keep, so with cheapest placement G gives each job the
// best start of its whole window, at its release.
//
// O(log^α K)-competitive for durations within a factor K, which is the best possible. O(log n) for
// each job, plus its placement. Liu, Liu and Wong, §4, Theorems 11 and 24.
//
// V, UV, UU and AD derive from this class, and leave to it the jobs that break their assumptions.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_G_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_G_H_

#include <map>
#include <memory>
#include <set>
#include <vector>

#include "core/online/outliers.h"
#include "core/online/paper/block_queue.h"
#include "core/online/policy.h"

namespace gridlevel {

class GPolicy : public Policy {
 public:
  GPolicy(Plan& plan, const PolicyOptions& options, ReferenceFactory references);

  FirstStart first_start() const final { return FirstStart::kPlaceholder; }
  void Add(const Arrival& job) final;
  void Withdraw(JobId id) final;
  void Forget(JobId id) final;
  void DropStaleTickets() final;
  void FollowNewGrid() final;
  Slot NextDecision() const override;
  void Decide() override;
  int64_t handed_to_g() const final { return handed_to_g_; }

 protected:
  // Takes up a job whose release has come.
  virtual void Release(const Arrival& job);

  // Where a job runs: in a queue, or with none as a tight job.
  struct Route {
    BlockQueue* queue = nullptr;
    bool handed_to_g = false;
  };
  virtual Route RouteOf(const Outline& job, Stages stages);
  Route HandToG(const Outline& job) { return {QueueInG(job), true}; }

  // The one queue of a derived policy, made at the first call.
  BlockQueue& OwnQueue(Slots width, Reference reference);
  static bool IsTight(const Outline& job, Slots width) {
    return job.deadline - job.release < width + width;
  }

  void ReleaseDueJobs();
  Arrival ArrivalOf(Ticket ticket, bool is_new) const;
  const PolicyOptions& options() const { return options_; }

 private:
  struct Unreleased {
    Ticket ticket;
    bool is_new;
  };

  BlockQueue* QueueInG(const Outline& job);
  std::unique_ptr<BlockQueue> MakeQueue(int64_t key, Slots width, Reference reference);
  void PlaceTight(JobId id);
  bool FollowsPrices() const;
  BlockQueue& OutlierQueue(Slots width);
  // `job` has just joined its class's queue.
  void SetOutliersApart(const Arrival& job);

  PolicyOptions options_;
  ReferenceFactory references_;
  std::vector<Slots> class_widths_;
  std::vector<std::unique_ptr<BlockQueue>> class_queues_;  // Null until a class is needed.
  std::unique_ptr<BlockQueue> own_queue_;
  Outliers outliers_;  // Among the jobs in the classes' queues.
  std::map<Slots, std::unique_ptr<BlockQueue>> outlier_queues_;
  std::set<JobId> set_apart_;
  std::vector<BlockQueue*> queues_;  // All that exist, widest first: short jobs then fill the gaps.
  std::map<Slot, std::vector<Unreleased>> unreleased_;
  std::vector<Ticket> overdue_;  // Taken over undecided, with no block left to wait for.
  int64_t handed_to_g_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_G_H_
