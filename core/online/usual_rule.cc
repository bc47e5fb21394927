#include "core/online/usual_rule.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "core/model/circuit_loads.h"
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
  std::multimap<Slot, size_t> running;        // By end.
  Watts load;
  std::optional<detail::CircuitLoads> circuits;
  if (problem.grid.wiring != nullptr) circuits.emplace(problem.grid.wiring);
  // The rule does not know when a load will end.
  const auto draw = [&](size_t index, int sign) {
    const Stage endless{kMaxWindow, jobs[index].profile.peak()};
    load.value += sign * endless.power.value;
    if (circuits) circuits->Add(jobs[index].outlet, {&endless, 1}, result.starts[index], sign);
  };
  size_t arrived = 0;
  for (Slot now = Horizon(jobs).begin; now < kEndOfTime;) {
    for (; !running.empty() && running.begin()->first <= now; running.erase(running.begin())) {
      draw(running.begin()->second, -1);
    }
    if (circuits) circuits->ForgetBefore(now);
    Slot room_changes = problem.grid.NextChange(now);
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
      if (circuits) {
        const detail::Path path = problem.grid.wiring->PathOf(job.outlet);
        room_changes =
            std::min(room_changes, detail::RoomReader(*circuits, path, now).next_change());
        if (!circuits->LeastRoom(path, {now, booked_end}).Fits(power)) return false;
      }
      running.emplace(end, index);
      result.starts[index] = now;
      result.ends[index] = end;
      draw(index, 1);
      return true;
    });
    now = std::min({arrived < order.size() ? jobs[order[arrived]].release : kEndOfTime,
                    running.empty() ? kEndOfTime : running.begin()->first,
                    waiting.empty() ? kEndOfTime : room_changes});
  }
  return result;
}

}  // namespace gridlevel
