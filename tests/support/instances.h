// Small problems for tests, and the two judges: the checker and brute force.

#ifndef GRIDLEVEL_TESTS_SUPPORT_INSTANCES_H_
#define GRIDLEVEL_TESTS_SUPPORT_INSTANCES_H_

#include <optional>
#include <random>
#include <span>
#include <string>

#include "core/model/circuit_tree.h"
#include "core/model/problem.h"

namespace gridlevel::testing {

inline Job MakeJob(int64_t release, int64_t deadline, int64_t duration, int64_t power) {
  return {Slot(release), Slot(deadline), {Slots(duration), Watts(power)}};
}

// Both ends included; the same on every standard library.
inline int64_t Between(std::mt19937_64& random, int64_t low, int64_t high) {
  return low + static_cast<int64_t>(random() % static_cast<uint64_t>(high - low + 1));
}

struct InstanceShape {
  int max_jobs = 5;
  int max_release = 8;
  int max_duration = 4;
  int max_slack = 5;
  int max_power = 5;
  bool stages = false;
  bool base_load = false;
  bool prices = false;
  bool capacity = false;
  bool circuits = false;  // With phases, series and meters' own limits.
};

Problem RandomProblem(std::mt19937_64& random, const InstanceShape& shape);

// One to five, named c1 and on, on any phases, with limits that a few loads of `power` reach.
std::vector<Circuit> RandomCircuits(std::mt19937_64& random, int64_t power);

// For failure messages.
std::string Describe(const Problem& problem);

// The checker's score. Fails the running test if the schedule is not feasible.
Score Checked(const Problem& problem, std::span<const Slot> starts);

// The best score of all schedules under the grid's objective, or nothing if none fits.
std::optional<Score> BruteForce(const Problem& problem);

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SUPPORT_INSTANCES_H_
