#include "core/online/paper/ad.h"

#include <algorithm>
#include <utility>

#include "core/online/memory.h"

namespace gridlevel {

bool AdPolicy::BreaksAssumption(const Outline& job, Stages stages) const {
  return stages.size() > 1 || job.box.power != state_.power ||
         job.deadline < last_earlier_deadline_;
}

GPolicy::Route AdPolicy::RouteOf(const Outline& job, Stages stages) {
  return BreaksAssumption(job, stages) ? HandToG(job) : Route{};
}

void AdPolicy::Release(const Arrival& job) {
  if (state_.power == Watts(0) && job.stages.size() == 1) state_.power = job.box.power;
  if (job.release > last_release_) {
    last_release_ = job.release;
    last_earlier_deadline_ = last_deadline_;
  }
  if (BreaksAssumption(job, job.stages)) return GPolicy::Release(job);
  last_deadline_ = std::max(last_deadline_, job.deadline);
  if (job.ticket && plan_.IsUndecided(*job.ticket))
    released_.push_back({job.deadline, *job.ticket});
}

Slot AdPolicy::NextDecision() const {
  return released_.empty() ? GPolicy::NextDecision() : plan_.first_open();
}

void AdPolicy::Decide() {
  ReleaseDueJobs();
  std::ranges::stable_sort(released_, {}, &Released::deadline);
  for (const Released& job : released_) {
    if (plan_.IsUndecided(job.ticket)) Enqueue(job.ticket.id);
  }
  released_.clear();
  GPolicy::Decide();
}

void AdPolicy::Enqueue(JobId id) {
  const PlannedJob& job = plan_.job(id);
  const Slot earliest = plan_.earliest_start(id);
  const Density density = DensityOf(job.box.duration.value, (job.deadline - earliest).value);
  // The densities alone meet the deadline, unless the capacity has held the queue up.
  if (state_.queue_density + density > kUnitDensity || state_.queue_end > job.latest_start()) {
    state_.queue_density = 0;
    state_.queue_end = earliest;
  }
  plan_.SettleEarliest(id, std::max(earliest, state_.queue_end));
  state_.queue_density += density;
  state_.queue_end = std::max(state_.queue_end, job.start + job.box.duration);
}

std::string AdPolicy::SaveMemory() const {
  std::string memory;
  for (const int64_t number :
       {state_.power.value, state_.queue_end.value, static_cast<int64_t>(state_.queue_density)}) {
    AppendNumber(memory, number);
  }
  return memory;
}

void AdPolicy::RestoreMemory(std::string_view memory) {
  MemoryReader reader(memory);
  const State state = {
      .power = Watts(reader.Next(0, kMaxPower.value)),

      .queue_end = Slot(reader.Next(-kMaxSlot.value, kMaxSlot.value)),
      .queue_density = reader.Next(0, static_cast<int64_t>(kUnitDensity)),
  };
  if (reader.ok()) state_ = state;
}

}  // namespace gridlevel
