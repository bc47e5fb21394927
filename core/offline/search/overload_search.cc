#include "core/offline/search/overload_search.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "core/model/invariant.h"
#include "core/offline/fit.h"
#include "core/offline/recount.h"
#include "core/offline/start_scanner.h"

namespace gridlevel::offline {
namespace {

// How many tasks are tried before a slot's weight is raised.
constexpr int kCandidates = 4;
// Weights start at 1. They decay, so that a slot that was scarce long ago does not stay shunned.
constexpr double kWeightRaise = 0.3;
constexpr double kWeightDecay = 0.9;
constexpr int kRaisesPerDecay = 100;
// Added to any overload, so that a small one still counts. In mean powers.
constexpr double kFixedPenalty = 0.4;
// Gains are sums of watts times weights of at least 1; less than this is rounding.
constexpr double kNoGain = 1e-4;
// Each new peak to reach is lower by the distance to the floor over this: large steps while it is
// far, and single watts at the end.
constexpr double kPeakStepDivisor = 50;
// Units of work.
constexpr int64_t kNewLimitWorkPerSlot = 2;
constexpr int kStepWork = 8;
constexpr int kTasksCopiedPerWork = 8;

class OverloadSearch {
 public:
  OverloadSearch(WorkingSchedule& schedule, Random& random, Budget& budget)
      : schedule_(schedule),
        instance_(schedule.instance()),
        random_(random),
        budget_(budget),
        by_slot_(instance_),
        room_(instance_.cells(), Room<double>(kInfinity)),
        weight_(instance_.cells(), 1),
        fixed_penalty_(kFixedPenalty * MeanPower(instance_)),
        listed_(instance_.cells()) {
    for (int cell = instance_.slots(); cell < instance_.cells(); ++cell)
      room_[cell] = RoomAt(instance_, cell);
  }

  // True once the schedule fits and has at most this peak; false if the budget ends first.
  bool Reach(double peak_watts) {
    for (int slot = 0; slot < instance_.slots(); ++slot) {
      // Room that no load can use would make an overload look smaller than it is.
      const double steps =
          std::floor(RoomUnderPeak(instance_, slot, peak_watts).left() / instance_.power_step);
      room_[slot] = Room<double>(steps * instance_.power_step);
    }
    ListOverloads(0, instance_.cells());
    budget_.Spend(kNewLimitWorkPerSlot * instance_.cells());
    while (!overloaded_.empty()) {
      const int at = random_.Below(overloaded_.size());
      const int cell = overloaded_[at];
      if (Fits(cell)) {
        listed_[cell] = false;
        overloaded_[at] = overloaded_.back();
        overloaded_.pop_back();
      } else if (!budget_.Spend(kStepWork)) {
        return false;
      } else if (!Relieve(cell)) {
        RaiseWeight(cell);
      }
    }
    GRIDLEVEL_INVARIANT(AllFits());
    return true;
  }

 private:
  struct Relocation {
    int task = -1;
    int start = 0;
    double gain = -kInfinity;
  };

  bool Fits(int cell) const { return room_[cell].Fits(schedule_.load()[cell]); }

  void ListOverloads(int begin, int end) {
    for (int cell = begin; cell < end; ++cell) {
      if (Fits(cell) || listed_[cell]) continue;
      listed_[cell] = true;
      overloaded_.push_back(cell);
    }
  }

  // What a lifted task adds to the weighted overload at each start.
  std::span<double> Penalties(const Task& task) {
    budget_.Spend(Instance::ScanWork(task));
    const auto added = [load = schedule_.load().data(), room = room_.data(),
                        weight = weight_.data(), fixed = fixed_penalty_](int cell, double power) {
      const Room<double> before = room[cell].After(load[cell]);
      const Room<double> after = before.After(power);
      const double penalty = before.overloaded() ? power : fixed + after.overload();
      return after.overloaded() ? weight[cell] * penalty : 0;
    };
    if (task.draw_count == 0) return scanner_.Scan(instance_, task, added);
    return scanner_.Scan(instance_, task, [&](int slot, double power) {
      double sum = 0;
      instance_.ForEachDraw(
          task, [&](int shift, int weight) { sum += added(slot + shift, weight * power); });
      return sum;
    });
  }

  // The task's best other start, a random one among equals.
  Relocation BestMove(int index) {
    const Task& task = instance_.tasks[index];
    const int from = schedule_.starts()[index];
    schedule_.Lift(index);
    const std::span<double> penalties = Penalties(task);
    schedule_.Place(index, from);
    const double now = std::exchange(penalties[from - task.release], kInfinity);
    const int pivot = random_.Below(penalties.size());
    int best = pivot + IndexOfLeast(penalties.subspan(pivot));
    const int earlier = IndexOfLeast(penalties.first(pivot));
    if (penalties[earlier] < penalties[best]) best = earlier;
    return {index, task.release + best, now - penalties[best]};
  }

  // A random one of `count` tasks that `is_wanted` accepts. There must be one.
  int AnyOf(int count, const auto& task_at, const auto& is_wanted) {
    for (int offset = random_.Below(count);; offset = offset + 1 == count ? 0 : offset + 1) {
      budget_.Spend(1);
      if (is_wanted(task_at(offset))) return task_at(offset);
    }
  }

  // A random task that runs in the cell, which must have load.
  int RunningIn(int cell) {
    const Lane* lane =
        cell < instance_.slots() ? nullptr : &instance_.lanes[instance_.LaneOf(cell)];
    const int slot = lane == nullptr ? cell : cell - lane->shift;
    const auto runs = [&](int task) {
      const int start = schedule_.starts()[task];
      return start <= slot && slot < start + instance_.tasks[task].duration;
    };
    const int first = by_slot_.first(slot);
    if (lane == nullptr) return AnyOf(by_slot_.count(slot), [&](int i) { return first + i; }, runs);
    const std::span near(std::ranges::lower_bound(lane->tasks, first),
                         std::ranges::lower_bound(lane->tasks, first + by_slot_.count(slot)));
    return AnyOf(static_cast<int>(near.size()), [&](int i) { return near[i]; }, runs);
  }

  void Apply(const Relocation& move) {
    schedule_.Move(move.task, move.start);
    const Task& task = instance_.tasks[move.task];
    instance_.ForEachDraw(task, [&](int shift, int /*weight*/) {
      ListOverloads(move.start + shift, move.start + shift + task.duration);
    });
  }

  // Makes a move, and returns whether it lowered the weighted overload.
  bool Relieve(int cell) {
    Relocation best;
    for (int i = 0; i < kCandidates && best.gain <= kNoGain; ++i) {
      const Relocation move = BestMove(RunningIn(cell));
      if (move.gain > best.gain) best = move;
      if (best.gain <= kNoGain && MovePair(move)) return true;
    }
    // A move that changes nothing is made too, to walk along a plateau.
    if (best.gain >= -kNoGain) {
      const int from = schedule_.starts()[best.task];
      Apply(best);
      GRIDLEVEL_INVARIANT(MovesGained({{best.task, from}}, best.gain));
    }
    return best.gain > kNoGain;
  }

  // Tries a move together with the best move of a task that is then in its way.
  bool MovePair(Relocation first) {
    if (first.gain == -kInfinity) return false;
    const int from = schedule_.starts()[first.task];
    schedule_.Move(first.task, first.start);
    int worst = -1;
    double most = 0;
    const Task& task = instance_.tasks[first.task];
    instance_.ForEachDraw(task, [&](int shift, int /*weight*/) {
      for (int cell = first.start + shift; cell < first.start + shift + task.duration; ++cell) {
        const double penalty = weight_[cell] * room_[cell].After(schedule_.load()[cell]).overload();
        if (penalty > most) {
          most = penalty;
          worst = cell;
        }
      }
    });
    const int other = worst < 0 ? first.task : RunningIn(worst);
    if (other != first.task) {
      const int other_from = schedule_.starts()[other];
      const Relocation second = BestMove(other);
      if (first.gain + second.gain > kNoGain) {
        Apply(second);
        Apply(first);
        GRIDLEVEL_INVARIANT(
            MovesGained({{first.task, from}, {other, other_from}}, first.gain + second.gain));
        return true;
      }
    }
    schedule_.Move(first.task, from);
    return false;
  }

  void RaiseWeight(int cell) {
    if (weight_[cell] == 1) heavy_.push_back(cell);
    weight_[cell] += kWeightRaise;
    if (++raises_ % kRaisesPerDecay != 0) return;
    budget_.Spend(std::ssize(heavy_));
    std::erase_if(heavy_, [&](int heavy) {
      weight_[heavy] = std::max(1.0, weight_[heavy] * kWeightDecay);
      return weight_[heavy] == 1;
    });
  }

  // Recounts the weighted overload in the slots that the moves can have changed.
  bool MovesGained(const std::vector<PastMove>& moves, double predicted_gain) const {
    const auto penalty = [&](int slot, double load) {
      if (room_[slot].Fits(load)) return 0.0;
      return weight_[slot] * (room_[slot].After(load).overload() + fixed_penalty_);
    };
    const EarlierLoad earlier(schedule_, moves);
    double before = 0;
    double after = 0;
    double magnitude = 0;
    for (int slot = earlier.begin; slot < earlier.end(); ++slot) {
      before += penalty(slot, earlier.At(slot));
      after += penalty(slot, schedule_.load()[slot]);
      magnitude += penalty(slot, earlier.At(slot) + earlier.moved_watts);
    }
    if (!instance_.lanes.empty()) {
      WorkingSchedule undone = schedule_;
      for (const PastMove& move : moves) undone.Move(move.task, move.from);
      for (int cell = instance_.slots(); cell < instance_.cells(); ++cell) {
        before += penalty(cell, undone.load()[cell]);
        after += penalty(cell, schedule_.load()[cell]);
        magnitude += weight_[cell] * (undone.load()[cell] + earlier.moved_watts);
      }
    }
    return IsSameChange(-predicted_gain, before, after, magnitude);
  }

  bool AllFits() const {
    for (int cell = 0; cell < instance_.cells(); ++cell) {
      if (!Fits(cell)) return false;
    }
    return true;
  }

  WorkingSchedule& schedule_;
  const Instance& instance_;
  Random& random_;
  Budget& budget_;
  const TasksBySlot by_slot_;
  StartScanner scanner_;
  std::vector<Room<double>> room_;  // Before any task is placed.
  std::vector<double> weight_;
  const double fixed_penalty_;
  std::vector<int> heavy_;  // The cells with a weight above 1.
  int64_t raises_ = 0;
  std::vector<int> overloaded_;  // Includes every overloaded cell.
  std::vector<bool> listed_;
};

}  // namespace

void RemoveOverload(WorkingSchedule& schedule, Random& random, Budget& budget) {
  OverloadSearch(schedule, random, budget).Reach(kInfinity);
  GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(schedule));
}

void LowerPeak(WorkingSchedule& schedule, double floor_watts, Random& random, Budget& budget) {
  WorkingSchedule trial = schedule;
  OverloadSearch search(trial, random, budget);
  for (double peak = schedule.Peak(); peak > floor_watts; peak = schedule.Peak()) {
    const double step = std::max(1.0, std::floor((peak - floor_watts) / kPeakStepDivisor));
    if (!search.Reach(peak - step)) break;
    schedule = trial;
    budget.Spend(schedule.instance().size() / kTasksCopiedPerWork + schedule.instance().slots());
  }
  GRIDLEVEL_INVARIANT(LoadIsSumOfTasks(trial));
}

}  // namespace gridlevel::offline
