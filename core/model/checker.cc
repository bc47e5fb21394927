#include "core/model/checker.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "absl/strings/str_cat.h"

namespace gridlevel {
namespace {

absl::Status Broken(const auto&... parts) {
  return absl::FailedPreconditionError(absl::StrCat(parts...));
}

}  // namespace

absl::StatusOr<Score> CheckSchedule(const Problem& problem, std::span<const Slot> starts) {
  if (starts.size() != problem.jobs.size()) {
    return Broken(starts.size(), " starts for ", problem.jobs.size(), " jobs");
  }
  if (starts.empty()) return Score{};

  std::map<int64_t, int64_t> change_at;
  for (size_t i = 0; i < starts.size(); ++i) {
    const Job& job = problem.jobs[i];
    int64_t slot = starts[i].value;
    for (const Stage& stage : job.profile.stages()) {
      change_at[slot] += stage.power.value;
      slot += stage.duration.value;
      change_at[slot] -= stage.power.value;
    }
    if (starts[i] < job.release || slot > job.deadline.value) {
      return Broken("job ", i, " runs in [", starts[i].value, ", ", slot, "), outside its window [",
                    job.release.value, ", ", job.deadline.value, ")");
    }
    change_at.try_emplace(job.release.value);
    change_at.try_emplace(job.deadline.value);
  }

  const Grid& grid = problem.grid;
  const int64_t first = change_at.begin()->first;
  const int64_t last = change_at.rbegin()->first;
  const auto cut_at_steps = [&](const auto& series) {
    for (const auto& step : series.steps()) {
      if (first < step.from.value && step.from.value < last) change_at.try_emplace(step.from.value);
    }
  };
  cut_at_steps(grid.base_load);
  cut_at_steps(grid.price);
  cut_at_steps(grid.capacity);

  const double alpha = grid.cost.alpha;
  const double price_factor =
      alpha * std::pow(static_cast<double>(grid.cost.price_weight.value), alpha - 1) / 100;
  long double cost = 0;
  int64_t peak = std::numeric_limits<int64_t>::min();
  int64_t scheduled = 0;
  for (auto it = change_at.begin(); it->first < last; ++it) {
    const Slot slot(it->first);
    scheduled += it->second;
    const int64_t total = scheduled + grid.base_load.At(slot).value;
    if (scheduled > 0 && total > grid.capacity.At(slot).value) {
      return Broken("the load in slot ", slot.value, " is ", total, " W, above the capacity of ",
                    grid.capacity.At(slot).value, " W");
    }
    const long double slot_cost =
        grid.cost.flatness_weight * std::pow(std::abs(static_cast<double>(total)), alpha) +
        price_factor * grid.price.At(slot) * static_cast<double>(scheduled);
    cost += slot_cost * (std::next(it)->first - it->first);
    peak = std::max(peak, total);
  }
  return Score{static_cast<double>(cost), Watts(peak)};
}

}  // namespace gridlevel
