#include "core/online/replan.h"

#include <algorithm>

namespace gridlevel {

ReplanPolicy::ReplanPolicy(Plan& plan, int64_t slot_seconds)
    : GreedyPolicy(plan), work_per_slot_(std::min<int64_t>(slot_seconds, 30) * 1'000'000) {}

void ReplanPolicy::Add(const Arrival& job) {
  GreedyPolicy::Add(job);
  LoadChanged();
}

void ReplanPolicy::FollowNewGrid() { Decide(); }

bool ReplanPolicy::Improve(JobId id) {
  const PlannedJob& job = plan_.job(id);
  const Slot start = job.start;
  plan_.SettleCheapest(id, plan_.earliest_start(id), job.latest_start());
  return job.start != start;
}

void ReplanPolicy::Decide() {
  GreedyPolicy::Decide();
  const std::span<const Ticket> waiting = plan_.Waiting();
  const int64_t limit = plan_.finder().work() + work_per_slot_;
  size_t unmoved = 0;
  for (; unmoved < waiting.size() && plan_.finder().work() < limit; ++cursor_) {
    if (cursor_ >= waiting.size()) cursor_ = 0;
    unmoved = Improve(waiting[cursor_].id) ? 1 : unmoved + 1;
  }
  next_decision_ = unmoved < waiting.size() ? plan_.first_open() : kEndOfTime;
}

}  // namespace gridlevel
