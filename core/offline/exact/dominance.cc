#include "core/offline/exact/dominance.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "core/offline/fit.h"

namespace gridlevel::offline {
namespace {

// In choosing the row to complete: waiting tasks will probably collide with something, and so cost
// this much more than alone.
constexpr double kCollisionAllowance = 0.5;
// The completion looks this many of the longest durations ahead, however long the windows are.
constexpr int kLookAheadDurations = 8;
// Relative. Keeps rounding from dropping the very row that was completed.
constexpr double kCompletionMargin = 1e-10;

}  // namespace

double Dominance::DominatingCost(const StateTable& left) {
  int best_row = -1;
  double best_cost = kInfinity;
  double best_estimate = kInfinity;
  for (int row = 0; row < left.size() && !limits_.gave_up(); ++row) {
    configuration_.Unpack(left.key(row));
    const double cost = WithWorstCollisions(left.entry(row).value);
    const double waiting = configuration_.ValueOfWaiting().stand_alone;
    const double estimate = cost + waiting + kCollisionAllowance * std::abs(waiting);
    if (estimate < best_estimate) {
      best_row = row;
      best_cost = cost;
      best_estimate = estimate;
    }
  }
  if (best_row < 0) return kInfinity;
  configuration_.Unpack(left.key(best_row));
  return CompleteGreedily(best_cost);
}

// Adds what the started tasks would pay for meeting all load that may still come.
double Dominance::WithWorstCollisions(double cost) const {
  clique_.ForEachCellRange(
      clique_.window().begin, clique_.window().load_end, [&](int begin, int end) {
        for (int cell = begin; cell < end && cost < kInfinity; ++cell) {
          const double load = configuration_.load()[cell];
          const double unreleased = clique_.unreleased_load()[cell];
          if (load == 0 || unreleased == 0) continue;
          if (!FitsOnTop(instance_, cell, unreleased, load)) cost = kInfinity;
          if (cell >= instance_.slots()) continue;
          cost += instance_.Added(cell, unreleased, load) - instance_.SlotCost(cell, load);
        }
      });
  return cost;
}

// Adds the waiting tasks, on top of all load that may still come.
double Dominance::CompleteGreedily(double cost) {
  const WindowBounds window = clique_.window();
  int end = window.load_end;
  for (int i = 0; i < clique_.size(); ++i) end = std::max(end, clique_[i].task.deadline());
  end = std::min(end, window.end + kLookAheadDurations * clique_.longest_duration());
  worst_load_.resize(instance_.cells());
  clique_.ForEachCellRange(window.begin, end, [&](int first, int last) {
    for (int cell = first; cell < last; ++cell) {
      worst_load_[cell] = configuration_.load()[cell] + clique_.unreleased_load()[cell];
    }
  });
  double magnitude = std::abs(cost);
  for (int i = 0; i < clique_.size(); ++i) {
    Task task = clique_[i].task;
    task.release = std::max(task.release, window.begin);
    task.latest = std::min(task.latest, end - task.duration);
    for (int placed = 0; placed < configuration_.waiting(i); ++placed) {
      if (!limits_.Continue(Instance::ScanWork(task))) break;
      const std::span<double> costs = scanner_.FittingCosts(instance_, task, worst_load_.data());
      const int best = IndexOfLeast(costs);
      cost += costs[best];
      magnitude += std::abs(costs[best]);
      detail::AddLoad(instance_, task, task.release + best, 1, worst_load_);
    }
  }
  return cost + kCompletionMargin * magnitude;
}

bool Dominance::IsDominated(const StateTable& left, int row) {
  const int begin = clique_.window().begin;
  rival_key_.assign(left.key(row).begin(), left.key(row).end());
  for (int i = 0; i < clique_.carried(); ++i) {
    if (rival_key_[i] == 0) continue;
    limits_.Continue(std::ssize(rival_key_));
    --rival_key_[i];
    const int rival = left.Find(rival_key_);
    ++rival_key_[i];
    if (rival < 0) continue;
    const double rival_paid = left.entry(rival).value - left.entry(row).value;
    Task task = clique_[i].task;
    if (rival_paid <= clique_[i].stand_alone_from[begin - task.release]) return true;
    // A task that must start soon adds at least what it adds to the row's load.
    if (!for_cost_ || task.latest >= begin + clique_.longest_duration()) continue;
    task.release = begin;
    limits_.Continue(Instance::ScanWork(task));
    const std::span<double> costs = scanner_.Costs(instance_, task, configuration_.load().data());
    if (rival_paid <= std::ranges::min(costs)) return true;
  }
  return false;
}

}  // namespace gridlevel::offline
