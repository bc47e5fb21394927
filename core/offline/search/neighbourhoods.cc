#include "core/offline/search/neighbourhoods.h"

#include <algorithm>
#include <climits>
#include <span>
#include <utility>
#include <vector>

#include "core/model/invariant.h"
#include "core/offline/exact/dynamic_program.h"
#include "core/offline/fit.h"
#include "core/offline/lanes.h"
#include "core/offline/recount.h"

namespace gridlevel::offline {
namespace {

// How far a freed task may move, in slots. It keeps the instance short, whatever the windows.
constexpr int kMaxShift = 16;
// Past this, many smaller neighbourhoods are the better use of the work.
constexpr double kWorkPerNeighbourhood = 100'000;
// In tasks. One alone is what descent does, and E+ takes time exponential in their number.
constexpr int kLeastSize = 2;
constexpr int kFirstSize = 4;
constexpr int kMostSize = 16;
// The size settles where E+ finishes two neighbourhoods in three.
constexpr int kGrowthWhenSolved = 1;
constexpr int kShrinkWhenGivenUp = 2;
// A slot may have fewer tasks near it than are wanted.
constexpr int kDrawsPerTask = 4;
// A gain must be this many tolerances, to stand clear of rounding.
constexpr double kLeastGainInTolerances = 10;

// A random task, and up to `size` − 1 others that run near its start.
void ChooseTasks(const WorkingSchedule& schedule, const TasksBySlot& by_slot, int size,
                 Random& random, std::vector<int>& chosen) {
  chosen = {random.Below(schedule.instance().size())};
  const int slot = schedule.starts()[chosen.front()];
  for (int draws = kDrawsPerTask * size; draws > 0 && std::ssize(chosen) < size; --draws) {
    const int task = by_slot.first(slot) + random.Below(by_slot.count(slot));
    const int start = schedule.starts()[task];
    const int end = start + schedule.instance().tasks[task].duration;
    const bool near = start - kMaxShift <= slot && slot < end + kMaxShift;
    if (near && std::ranges::find(chosen, task) == chosen.end()) chosen.push_back(task);
  }
}

// The chosen tasks as an instance of their own, with all other tasks as its base load.
struct Neighbourhood {
  int begin;  // Its first slot, in the whole instance.
  Instance instance;
  Starts starts;
};

// Sorts `chosen` into the order of the neighbourhood's tasks, and lifts them.
Neighbourhood LiftOut(WorkingSchedule& schedule, std::vector<int>& chosen) {
  const Instance& whole = schedule.instance();
  const auto earliest = [&](int index) {
    return std::max(whole.tasks[index].release, schedule.starts()[index] - kMaxShift);
  };
  std::ranges::stable_sort(chosen, {}, earliest);
  const int begin = earliest(chosen.front());
  int end = begin;
  Instance freed{.alpha = whole.alpha, .flatness_weight = whole.flatness_weight};
  Starts starts;
  std::vector<LimitUse> uses;
  for (const int index : chosen) {
    Task task = whole.tasks[index];
    for (const LaneDraw& draw : whole.DrawsOf(task)) {
      uses.push_back({static_cast<uint32_t>(draw.lane), freed.size(), draw.weight});
    }
    task.first_draw = task.draw_count = 0;
    const std::span<const Block> blocks = whole.BlocksOf(task);
    task.release = earliest(index) - begin;
    task.latest = std::min(task.latest, schedule.starts()[index] + kMaxShift) - begin;
    task.first_block = static_cast<int>(freed.blocks.size());
    freed.tasks.push_back(task);
    freed.blocks.insert(freed.blocks.end(), blocks.begin(), blocks.end());
    starts.push_back(schedule.starts()[index] - begin);
    end = std::max(end, begin + task.deadline());
    schedule.Lift(index);
  }
  for (int slot = begin; slot < end; ++slot) {
    const double others = schedule.load()[slot];
    freed.base.push_back(whole.base[slot] + others);
    freed.price.push_back(whole.price[slot]);
    freed.room.push_back(RoomAt(whole, slot).After(others).left());
  }
  const auto read_room = [&](const LimitUse& first, std::span<double> room) {
    int cell = begin + freed.tasks[first.task].release + whole.lanes[first.limit].shift;
    for (double& left : room) {
      left = RoomAt(whole, cell).After(schedule.load()[cell]).left();
      ++cell;
    }
  };
  AddLanes(std::move(uses), read_room, INT_MAX, freed);
  freed.Prepare();
  return {begin, std::move(freed), std::move(starts)};
}

// Whether the whole schedule has gained what the neighbourhood gains by the `improved` starts.
[[maybe_unused]] bool GainCarriesOver(const WorkingSchedule& schedule,
                                      const std::vector<int>& chosen,
                                      const Neighbourhood& neighbourhood, const Starts& improved) {
  std::vector<PastMove> moves(chosen.size());
  for (size_t i = 0; i < chosen.size(); ++i) {
    moves[i] = {chosen[i], neighbourhood.begin + neighbourhood.starts[i]};
  }
  const double before = WorkingSchedule(neighbourhood.instance, neighbourhood.starts).Cost();
  const double after = WorkingSchedule(neighbourhood.instance, improved).Cost();
  return MovesChangedCostBy(schedule, moves, after - before);
}

// Places the chosen tasks optimally, each within kMaxShift of its start. False if E+ gave up.
bool SolveNeighbourhood(WorkingSchedule& schedule, std::vector<int>& chosen, Budget& budget) {
  const Neighbourhood neighbourhood = LiftOut(schedule, chosen);
  const WorkingSchedule before(neighbourhood.instance, neighbourhood.starts);
  const double ceiling = before.Cost() - kLeastGainInTolerances * before.Tolerance();
  Budget share(budget, 1, kWorkPerNeighbourhood);
  share.Spend(static_cast<int64_t>(neighbourhood.instance.sweep_work));
  const ExactResult result =
      SolveExactly(neighbourhood.instance, {.kind = SolverKind::kEPlus, .ceiling = ceiling}, share);

  const bool improved = result.outcome == ExactResult::kOptimal;
  const Starts& starts = improved ? result.starts : neighbourhood.starts;
  for (size_t i = 0; i < chosen.size(); ++i)
    schedule.Place(chosen[i], neighbourhood.begin + starts[i]);
  GRIDLEVEL_INVARIANT(!improved || GainCarriesOver(schedule, chosen, neighbourhood, starts));
  return result.outcome != ExactResult::kGaveUp;
}

}  // namespace

void SolveNeighbourhoods(WorkingSchedule& schedule, Random& random, Budget& budget) {
  const TasksBySlot by_slot(schedule.instance());
  int size = kFirstSize;
  std::vector<int> chosen;
  while (!budget.Ended()) {
    ChooseTasks(schedule, by_slot, size, random, chosen);
    if (SolveNeighbourhood(schedule, chosen, budget)) {
      size = std::min(size + kGrowthWhenSolved, kMostSize);
    } else {
      size = std::max(size - kShrinkWhenGivenUp, kLeastSize);
    }
  }
  GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(schedule));
}

}  // namespace gridlevel::offline
