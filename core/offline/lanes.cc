#include "core/offline/lanes.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/offline/budget.h"

namespace gridlevel::offline {
namespace {

// Uses of one limit by tasks whose windows form one stretch.
struct Stretch {
  std::span<LimitUse> uses;
  int begin;
  int end;
  std::vector<double> room;
};

Stretch NextStretch(std::span<LimitUse> uses, const Instance& instance) {
  const int begin = instance.tasks[uses[0].task].release;
  int end = instance.tasks[uses[0].task].deadline();
  size_t count = 1;
  for (; count < uses.size() && uses[count].limit == uses[0].limit; ++count) {
    const Task& task = instance.tasks[uses[count].task];
    if (task.release >= end) break;
    end = std::max(end, task.deadline());
  }
  return {uses.first(count), begin, end, std::vector<double>(end - begin)};
}

bool CanBeOverloaded(const Stretch& stretch, const Instance& instance) {
  std::vector<double> most(stretch.room.size() + 1);
  for (const LimitUse& use : stretch.uses) {
    const Task& task = instance.tasks[use.task];
    const double load = use.weight * TallestPower(instance.BlocksOf(task));
    most[task.release - stretch.begin] += load;
    most[task.deadline() - stretch.begin] -= load;
  }
  std::partial_sum(most.begin(), most.end() - 1, most.begin());
  return !std::ranges::equal(std::span(most).first(stretch.room.size()), stretch.room,
                             std::less_equal());
}

// Small weights keep a lane's overloads and prices on the scale of watts. Room that no sum of loads
// can use would weaken the bounds.
void Simplify(Stretch& stretch, const Instance& instance) {
  int common_weight = 0;
  for (const LimitUse& use : stretch.uses) common_weight = std::gcd(common_weight, use.weight);
  int64_t step = 0;
  for (LimitUse& use : stretch.uses) {
    use.weight /= common_weight;
    for (const Block& block : instance.BlocksOf(instance.tasks[use.task])) {
      step = std::gcd(step, use.weight * static_cast<int64_t>(block.power));
    }
  }
  for (double& room : stretch.room) {
    if (room == kInfinity) continue;
    const int64_t steps = static_cast<int64_t>(room) / common_weight / step;
    room = static_cast<double>(steps * step);
  }
}

void AddStretches(std::span<const Stretch> stretches, Instance& instance) {
  for (const Stretch& stretch : stretches) {
    for (const LimitUse& use : stretch.uses) ++instance.tasks[use.task].draw_count;
  }
  int draws = 0;
  for (Task& task : instance.tasks) {
    task.first_draw = draws;
    draws += std::exchange(task.draw_count, 0);
  }
  instance.draws.resize(draws);
  for (const Stretch& stretch : stretches) {
    const int index = static_cast<int>(instance.lanes.size());
    const int shift = static_cast<int>(instance.room.size()) - stretch.begin;
    Lane& lane = instance.lanes.emplace_back(Lane{stretch.begin, stretch.end, shift});
    instance.room.insert(instance.room.end(), stretch.room.begin(), stretch.room.end());
    for (const LimitUse& use : stretch.uses) {
      Task& task = instance.tasks[use.task];
      instance.draws[task.first_draw + task.draw_count++] = {index, shift, use.weight};
      lane.tasks.push_back(use.task);
    }
  }
}

}  // namespace

bool AddLanes(std::vector<LimitUse> uses, ReadRoom read_room, int64_t max_cells,
              Instance& instance) {
  std::ranges::stable_sort(uses, {}, &LimitUse::limit);
  std::vector<Stretch> stretches;
  for (std::span<LimitUse> rest = uses; !rest.empty();) {
    Stretch stretch = NextStretch(rest, instance);
    rest = rest.subspan(stretch.uses.size());
    read_room(stretch.uses.front(), stretch.room);
    if (!CanBeOverloaded(stretch, instance)) continue;
    max_cells -= std::ssize(stretch.room);
    if (max_cells < 0) return false;
    Simplify(stretch, instance);
    stretches.push_back(std::move(stretch));
  }
  std::ranges::stable_sort(stretches, {}, &Stretch::begin);
  AddStretches(stretches, instance);
  return true;
}

}  // namespace gridlevel::offline
