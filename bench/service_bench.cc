// Whether best effort is fair, on synthetic workplaces: what a driver gains by overstating, and how
// long anyone waits. The baseline is the usual rule, on the same visits.

#include <algorithm>
#include <cstdio>
#include <functional>
#include <map>

#include "absl/strings/str_cat.h"
#include "core/online/usual_rule.h"
#include "tests/support/workplaces.h"

namespace gridlevel::testing {
namespace {

constexpr int64_t kDrivers = 60;
constexpr int64_t kDays = 84;
constexpr uint64_t kSeeds = 4;
// One driver in so many overstates in each run, so that each does once.
constexpr int64_t kGroups = 10;
// A driver counts as known from this visit on.
constexpr int kKnownFromVisit = 6;

using Method = std::function<LivedSimulation(const Site&)>;

struct Share {
  double percent() const { return 100 * delivered / needed; }

  double needed = 0;
  double delivered = 0;
};

struct Shares {
  Share first_visits;
  Share later_visits;
};

bool IsInGroup(const Visit& visit, int64_t group) {
  for (int64_t driver = group + 1; driver <= kDrivers; driver += kGroups) {
    if (visit.meter == MeterKey(absl::StrCat("synthetic-driver-", driver))) return true;
  }
  return false;
}

// What one group gets if it asks for `factor` times what it would otherwise.
void AddShares(Site site, int64_t group, int64_t factor, const Method& method, Shares& shares) {
  std::vector<size_t> members;
  for (size_t i = 0; i < site.visits.size(); ++i) {
    if (!IsInGroup(site.visits[i], group)) continue;
    members.push_back(i);
    PowerProfile& asked = site.problem.jobs[i].profile;
    asked = {Slots(factor * asked.duration().value), asked.peak()};
  }
  const LivedSimulation runs = method(site);
  site.Checked(runs);
  std::map<std::optional<uint64_t>, int> seen;
  for (const size_t i : members) {
    const bool is_known = ++seen[site.visits[i].meter] >= kKnownFromVisit;
    Share& share = is_known ? shares.later_visits : shares.first_visits;
    const Watts power = site.problem.jobs[i].profile.peak();
    share.needed += PowerProfile(site.visits[i].need, power).energy();
    share.delivered += PowerProfile(runs.ends[i] - runs.starts[i], power).energy();
  }
}

void MeasureOverstating(const char* name, Watts capacity, const Method& method) {
  std::map<int64_t, Shares> by_factor = {{1, {}}, {2, {}}, {4, {}}};
  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    const Site site({seed, kDrivers, kDays}, capacity);
    for (auto& [factor, shares] : by_factor) {
      for (int64_t group = 0; group < kGroups; ++group)
        AddShares(site, group, factor, method, shares);
    }
  }
  const auto gain = [&](int64_t factor, Share Shares::* visits) {
    return (by_factor[factor].*visits).percent() - (by_factor[1].*visits).percent();
  };
  std::printf("%4.0f kW  %-10s %8.2f%% %+10.2f %+10.2f %+10.2f %+10.2f\n",
              static_cast<double>(capacity.value) / 1000, name, by_factor[1].later_visits.percent(),
              gain(2, &Shares::first_visits), gain(4, &Shares::first_visits),
              gain(2, &Shares::later_visits), gain(4, &Shares::later_visits));
}

void MeasureWaiting(const char* name, Watts capacity, const Method& method) {
  std::map<Watts, std::pair<double, double>> empty_of_all;  // By power.
  Slots longest;
  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    const Site site({seed, kDrivers, kDays}, capacity);
    const LivedSimulation runs = method(site);
    site.Checked(runs);
    for (size_t i = 0; i < site.visits.size(); ++i) {
      const Job& job = site.problem.jobs[i];
      auto& [empty, all] = empty_of_all[job.profile.peak()];
      empty += runs.ends[i] == runs.starts[i] ? 1 : 0;
      ++all;
      longest = std::max(longest, runs.starts[i] - job.release);
    }
  }
  std::printf("%4.0f kW  %-10s %10.2f h", static_cast<double>(capacity.value) / 1000, name,
              static_cast<double>(longest.value) / 4);
  for (const auto& [power, counts] : empty_of_all)
    std::printf(" %12.2f%%", 100 * counts.first / counts.second);
  std::printf("\n");
}

void ForEachCase(void (*measure)(const char*, Watts, const Method&)) {
  for (const Watts capacity : {Watts(110'000), Watts(75'000)}) {
    measure("usual rule", capacity,
            [](const Site& site) { return FollowUsualRule(site.problem, site.visits); });
    measure("forecast", capacity,
            [](const Site& site) { return site.Play({PolicyKind::kForecast}); });
  }
}

}  // namespace
}  // namespace gridlevel::testing

int main() {
  namespace testing = gridlevel::testing;
  std::printf(
      "Points of delivered energy that a driver gains by asking for 2 or 4 times as much\n"
      "limit    method     delivered   new, x2    new, x4  known, x2  known, x4\n");
  testing::ForEachCase(testing::MeasureOverstating);
  std::printf(
      "\nThe longest wait that ended in a run, and the cars that got nothing\n"
      "limit    method     longest wait        7.4 kW         11 kW\n");
  testing::ForEachCase(testing::MeasureWaiting);
}
