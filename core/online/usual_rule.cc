#include "core/online/usual_rule.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/model/room.h"
#include "core/online/arrival_order.h"

namespace gridlevel {
namespace {

// The least room in `range`, before anything is scheduled.
Room<Watts> LeastRoom(const Grid& grid, SlotRange range) {
  Room room(kUnlimited);
  for (Slot slot = range.begin; slot < range.end; slot = grid.NextChange(slot)) {
    room = room.Within(RoomIn(grid, slot));
  }
  return room;
}

}  // namespace

LivedSimulation FollowUsualRule(const Problem& problem, std::span<const Visit> visits) {
  const std::vector<Job>& jobs = problem.jobs;
  const std::vector<JobId> order = ArrivalOrder(jobs);
  LivedSimulation result;
  for (const Job& job : jobs) result.starts.push_back(job.release);
  result.ends = result.starts;

  std::set<std::pair<Slot, size_t>> waiting;  // By latest start, and place in the order.
  std::multimap<Slot, Watts> running;         // By end.
  Watts load;
  size_t arrived = 0;
  for (Slot now = Horizon(jobs).begin; now < kEndOfTime;) {
    for (; !running.empty() && running.begin()->first <= now; running.erase(running.begin())) {
      load -= running.begin()->second;
    }
    for (; arrived < order.size() && jobs[order[arrived]].release <= now; ++arrived) {
      const Job& job = jobs[order[arrived]];
      waiting.emplace(std::max(job.release, job.latest_start()), arrived);
    }
    std::erase_if(waiting, [&](const auto& entry) {
      const size_t index = order[entry.second];
      const Job& job = jobs[index];
      const Slot booked_end = std::min(job.deadline, now + job.duration());
      const Slot end = std::min(booked_end, visits[index].EndFrom(now).slot);
      if (end <= now) return true;
      const Watts power = job.profile.peak();
      if (!LeastRoom(problem.grid, {now, booked_end}).After(load).Fits(power)) return false;
      load += power;
      running.emplace(end, power);
      result.starts[index] = now;
      result.ends[index] = end;
      return true;
    });
    now = std::min({arrived < order.size() ? jobs[order[arrived]].release : kEndOfTime,
                    running.empty() ? kEndOfTime : running.begin()->first,
                    waiting.empty() ? kEndOfTime : problem.grid.NextChange(now)});
  }
  return result;
}

}  // namespace gridlevel
