// The reference speeds exactly as they are defined, slowly: the judges of the real ones.

#ifndef GRIDLEVEL_TESTS_CORE_ONLINE_DEFINITIONS_H_
#define GRIDLEVEL_TESTS_CORE_ONLINE_DEFINITIONS_H_

#include <algorithm>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

#include "core/model/job.h"
#include "core/speed/reference_speed.h"

namespace gridlevel::testing {

inline std::vector<Work> WorkOf(std::span<const Job> jobs) {
  std::vector<Work> work;
  for (const Job& job : jobs) {
    work.push_back(
        {job.release.value, job.deadline.value, static_cast<int64_t>(job.profile.energy())});
  }
  return work;
}

// ⌈avg(t) / unit⌉ in whole numbers, for windows of up to 20 steps.
inline int64_t ExactAverage(std::span<const Work> all, int64_t t, int64_t unit = 1) {
  constexpr int64_t kCommonMultiple = 232'792'560;
  int64_t sum = 0;
  for (const auto& [release, deadline, amount] : all) {
    if (release <= t && t < deadline) sum += amount * (kCommonMultiple / (deadline - release));
  }
  return (sum + unit * kCommonMultiple - 1) / (unit * kCommonMultiple);
}

// BKP's speed at any real time, without the factor 1 + e.
inline double ExactBkp(std::span<const Work> all, double t) {
  std::vector<std::pair<double, int64_t>> reaches;
  for (const auto& [release, deadline, amount] : all) {
    if (release > t) continue;
    reaches.emplace_back(std::max(deadline - t, (t - release) / (std::numbers::e - 1)), amount);
  }
  std::ranges::sort(reaches);
  double within = 0;
  double highest = 0;
  for (const auto& [x, amount] : reaches) highest = std::max(highest, (within += amount) / x);
  return highest;
}

// YDS's speed in each step before `end`: the densest interval, then the same without it.
inline std::vector<double> ExactYds(std::vector<Work> left, int64_t end) {
  std::vector<double> speeds(end);
  while (!left.empty()) {
    Work densest = {};
    double highest = 0;
    const auto inside = [](const Work& work, const Work& range) {
      return work.release >= range.release && work.deadline <= range.deadline;
    };
    for (const Work& from : left) {
      for (const Work& to : left) {
        Work range = {from.release, to.deadline, 0};
        for (const Work& work : left) range.amount += inside(work, range) ? work.amount : 0;
        if (range.amount == 0) continue;
        const double free =
            std::count(speeds.begin() + range.release, speeds.begin() + range.deadline, 0.0);
        if (range.amount / free > highest) {
          highest = range.amount / free;
          densest = range;
        }
      }
    }
    std::replace(speeds.begin() + densest.release, speeds.begin() + densest.deadline, 0.0, highest);
    std::erase_if(left, [&](const Work& work) { return inside(work, densest); });
    for (Work& work : left) {
      while (speeds[work.release] > 0) ++work.release;
      while (speeds[work.deadline - 1] > 0) --work.deadline;
    }
  }
  return speeds;
}

// OA's speed in each step: what YDS would do with the work that is left.
inline std::vector<double> ExactOa(std::vector<Work> all, int64_t end) {
  std::ranges::sort(all, {}, &Work::deadline);
  std::vector<double> done(all.size());
  std::vector<double> speeds(end);
  for (int64_t t = 0; t < end; ++t) {
    const auto left = [&](size_t i) {
      return all[i].release <= t && t < all[i].deadline ? all[i].amount - done[i] : 0;
    };
    double due = 0;
    for (size_t i = 0; i < all.size(); ++i) {
      if (left(i) > 0) speeds[t] = std::max(speeds[t], (due += left(i)) / (all[i].deadline - t));
    }
    double available = speeds[t];
    for (size_t i = 0; i < all.size(); ++i) {
      const double share = std::min(available, left(i));
      done[i] += share;
      available -= share;
    }
  }
  return speeds;
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_CORE_ONLINE_DEFINITIONS_H_
