#include "core/offline/search/overload_search.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/offline/start_scanner.h"

namespace gridlevel::offline {
namespace {

// How many tasks are tried before a slot's weight is raised.
constexpr int kCandidates = 4;
constexpr double kWeightRaise = 0.3;
constexpr double kWeightDecay = 0.9;
constexpr int kRaisesPerDecay = 100;
// In mean powers.
constexpr double kToll = 0.4;

class OverloadSearch {
 public:
  OverloadSearch(WorkingSchedule& schedule, Random& random, Budget& budget)
      : schedule_(schedule),
        instance_(schedule.instance()),
        random_(random),
        budget_(budget),
        by_slot_(instance_),
        limit_(instance_.slots()),
        weight_(instance_.slots(), 1),
        toll_(kToll * MeanPower(instance_)),
        listed_(instance_.slots()) {}

  // True once the schedule fits and has at most this peak; false if the budget ends first.
  bool Reach(double peak) {
    for (int slot = 0; slot < instance_.slots(); ++slot) {
      const double limit = std::min(instance_.room[slot], peak - instance_.base[slot]);
      limit_[slot] = std::floor(limit / instance_.power_step) * instance_.power_step;
    }
    ListOverloads(0, instance_.slots());
    budget_.Spend(2 * int64_t{instance_.slots()});
    while (!overloaded_.empty()) {
      const int at = random_.Below(overloaded_.size());
      const int slot = overloaded_[at];
      if (schedule_.load()[slot] <= limit_[slot]) {
        listed_[slot] = false;
        overloaded_[at] = overloaded_.back();
        overloaded_.pop_back();
      } else if (!budget_.Spend(8)) {
        return false;
      } else if (!Relieve(slot)) {
        RaiseWeight(slot);
      }
    }
    return true;
  }

 private:
  struct Move {
    int task = -1;
    int start = 0;
    double gain = -kInfinity;
  };

  void ListOverloads(int begin, int end) {
    for (int slot = begin; slot < end; ++slot) {
      if (schedule_.load()[slot] <= limit_[slot] || listed_[slot]) continue;
      listed_[slot] = true;
      overloaded_.push_back(slot);
    }
  }

  // What a lifted task adds to the weighted overload at each start.
  std::span<double> Penalties(const Task& task) {
    budget_.Spend(Instance::ScanWork(task));
    return scanner_.Scan(instance_, task,
                         [load = schedule_.load().data(), limit = limit_.data(),
                          weight = weight_.data(), toll = toll_](int slot, double power) {
                           const double before = load[slot] - limit[slot];
                           const double after = before + power;
                           const double added = before > 0 ? power : after + toll;
                           return after > 0 ? weight[slot] * added : 0;
                         });
  }

  // The task's best other start, a random one among equals.
  Move BestMove(int index) {
    const Task& task = instance_.tasks[index];
    const int from = schedule_.starts()[index];
    schedule_.Lift(index);
    const std::span<double> penalties = Penalties(task);
    schedule_.Place(index, from);
    const double now = std::exchange(penalties[from - task.release], kInfinity);
    const int pivot = random_.Below(penalties.size());
    int best = pivot + IndexOfLeast(penalties.subspan(pivot));
    if (const int earlier = IndexOfLeast(penalties.first(pivot));
        penalties[earlier] < penalties[best]) {
      best = earlier;
    }
    return {index, task.release + best, now - penalties[best]};
  }

  // A random task that runs in the slot, which must have load.
  int RunningIn(int slot) {
    const int count = by_slot_.count(slot);
    for (int offset = random_.Below(count);; offset = offset + 1 == count ? 0 : offset + 1) {
      budget_.Spend(1);
      const int task = by_slot_.first(slot) + offset;
      const int start = schedule_.starts()[task];
      if (start <= slot && slot < start + instance_.tasks[task].duration) return task;
    }
  }

  void Apply(const Move& move) {
    schedule_.Move(move.task, move.start);
    ListOverloads(move.start, move.start + instance_.tasks[move.task].duration);
  }

  // Makes a move, and returns whether it lowered the weighted overload.
  bool Relieve(int slot) {
    Move best;
    for (int i = 0; i < kCandidates && best.gain <= kNoGain; ++i) {
      const Move move = BestMove(RunningIn(slot));
      if (move.gain > best.gain) best = move;
      if (best.gain <= kNoGain && MovePair(move)) return true;
    }
    if (best.gain >= -kNoGain) Apply(best);
    return best.gain > kNoGain;
  }

  // Tries a move together with the best move of a task that is then in its way.
  bool MovePair(Move first) {
    if (first.gain == -kInfinity) return false;
    const int from = schedule_.starts()[first.task];
    schedule_.Move(first.task, first.start);
    int worst = -1;
    double most = 0;
    for (int slot = first.start; slot < first.start + instance_.tasks[first.task].duration;
         ++slot) {
      const double penalty = weight_[slot] * (schedule_.load()[slot] - limit_[slot]);
      if (penalty > most) {
        most = penalty;
        worst = slot;
      }
    }
    if (const int other = worst < 0 ? first.task : RunningIn(worst); other != first.task) {
      const Move second = BestMove(other);
      if (first.gain + second.gain > kNoGain) {
        Apply(second);
        Apply(first);
        return true;
      }
    }
    schedule_.Move(first.task, from);
    return false;
  }

  void RaiseWeight(int slot) {
    if (weight_[slot] == 1) heavy_.push_back(slot);
    weight_[slot] += kWeightRaise;
    if (++raises_ % kRaisesPerDecay != 0) return;
    budget_.Spend(std::ssize(heavy_));
    std::erase_if(heavy_, [&](int heavy) {
      weight_[heavy] = std::max(1.0, weight_[heavy] * kWeightDecay);
      return weight_[heavy] == 1;
    });
  }

  // Gains are sums of watts times weights of at least 1; less than this is rounding.
  static constexpr double kNoGain = 1e-4;

  WorkingSchedule& schedule_;
  const Instance& instance_;
  Random& random_;
  Budget& budget_;
  const TasksBySlot by_slot_;
  StartScanner scanner_;
  std::vector<double> limit_;
  std::vector<double> weight_;
  const double toll_;  // Added to any overload, so that a small one still counts.
  std::vector<int> heavy_;
  int64_t raises_ = 0;
  std::vector<int> overloaded_;  // Includes every overloaded slot.
  std::vector<bool> listed_;
};

}  // namespace

void RemoveOverload(WorkingSchedule& schedule, Random& random, Budget& budget) {
  OverloadSearch(schedule, random, budget).Reach(kInfinity);
}

void LowerPeak(WorkingSchedule& schedule, double floor, Random& random, Budget& budget) {
  WorkingSchedule trial = schedule;
  OverloadSearch search(trial, random, budget);
  for (double peak = schedule.Peak(); peak > floor; peak = schedule.Peak()) {
    if (!search.Reach(peak - std::max(1.0, std::floor((peak - floor) / 50)))) return;
    schedule = trial;
    budget.Spend(schedule.instance().size() / 8 + schedule.instance().slots());
  }
}

}  // namespace gridlevel::offline
