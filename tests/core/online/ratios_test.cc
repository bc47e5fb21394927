// The proven ratios of Liu, Liu and Wong (Table 1 and §7.1), and greedy's.
//
// On a few jobs any feasible schedule is within these bounds. So each instance here is grown until
// a careless policy breaks the bound, and only then is the real policy held to it. The optimum is
// known exactly, because the jobs are cut out of a perfectly flat load.
//
// The bounds are loose, so these tests catch a policy that piles jobs up, not one that is a few
// times worse than it should be. paper_test.cc catches that, with the tight lemmas of the proofs.

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>

#include "absl/strings/str_cat.h"
#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

using enum PolicyKind;
using enum Reference;
using std::numbers::e;

constexpr int64_t kFlatLoad = 12;
constexpr int64_t kFirstSlot = 5;  // Not a boundary of any block longer than a slot.
constexpr int64_t kFewestColumns = 128;
constexpr int64_t kMostColumns = 16'384;

// The jobs that a theorem is about.
struct Jobs {
  int64_t shortest = 1;
  int64_t longest = 1;
  bool one_power = false;
  bool agreeable = false;
};

constexpr Jobs kOneSlot = {};
constexpr Jobs kOneDuration = {.shortest = 3, .longest = 3};
constexpr Jobs kAnyJobs = {.longest = 4};

// The paper's c: how many of G's classes the durations can fall into.
double Classes(const Jobs& jobs) {
  return std::ceil(std::log2(1.0 * jobs.longest / jobs.shortest)) + 1;
}

// Starting at once piles up jobs that share a release, and starting as late as possible piles up
// jobs that share a deadline.
struct Windows {
  bool share_release;
  bool share_deadline;
};

struct Instance {
  Problem problem;
  Score optimum;
};

// No schedule beats the same energy spread evenly over the horizon: for the cost, by convexity.
Score EvenSpread(const Problem& problem) {
  double energy = 0;
  for (const Job& job : problem.jobs) energy += job.profile.energy();
  const auto [begin, end] = Horizon(problem.jobs);
  const auto slots = static_cast<double>((end - begin).value);
  return {slots * std::pow(energy / slots, problem.grid.cost.alpha),
          Watts(static_cast<int64_t>(std::ceil(energy / slots)))};
}

// Cuts a flat load into columns, and each column into one or two jobs. Every window holds the place
// that its job was cut from.
Instance CutFromFlatLoad(const Grid& grid, const Jobs& jobs, Windows windows, int64_t columns) {
  std::mt19937_64 random(columns);
  Problem problem = {.grid = grid};
  Slot end(kFirstSlot);
  for (int64_t column = 0; column < columns; ++column) {
    const int64_t duration = Between(random, jobs.shortest, jobs.longest);
    const bool split = !jobs.one_power && random() % 4 == 0;
    const int64_t lower = split ? Between(random, 1, kFlatLoad - 1) : kFlatLoad;
    problem.jobs.push_back(MakeJob(end.value, end.value + duration, duration, lower));
    if (split) {
      problem.jobs.push_back(MakeJob(end.value, end.value + duration, duration, kFlatLoad - lower));
    }
    end += Slots(duration);
  }
  // Jobs that are released together must not arrive in the order that solves the problem.
  for (int64_t i = std::ssize(problem.jobs) - 1; i > 0; --i) {
    std::swap(problem.jobs[i], problem.jobs[Between(random, 0, i)]);
  }

  Schedule flat;
  for (Job& job : problem.jobs) {
    flat.push_back(job.release);
    // A few windows stay narrow, so that UV and G meet tight jobs as well as loose ones.
    const bool narrow = !jobs.agreeable && random() % 16 == 0;
    if (narrow) {
      job.deadline = std::min(end, job.deadline + Slots(Between(random, 0, 2 * jobs.longest)));
      continue;
    }
    if (windows.share_release) job.release = Slot(kFirstSlot);
    if (windows.share_deadline) job.deadline = end;
  }

  // A feasible schedule meets a lower bound, so both are the optimum. Passing a test needs the
  // bound, and showing that a policy fails needs the schedule.
  const Score optimum = Checked(problem, flat);
  const Score bound = EvenSpread(problem);
  EXPECT_NEAR(optimum.cost / bound.cost, 1, 1e-9);
  EXPECT_EQ(optimum.peak, bound.peak);
  return {std::move(problem), optimum};
}

double Ratio(const Instance& instance, const Score& score) {
  return instance.problem.grid.objective == Objective::kPeak
             ? 1.0 * score.peak.value / instance.optimum.peak.value
             : score.cost / instance.optimum.cost;
}

// The better ratio of the careless policies that these windows are made to catch.
double CarelessRatio(const Instance& instance, Windows windows) {
  double ratio = INFINITY;
  if (windows.share_release) ratio = Ratio(instance, Play(instance.problem, {kImmediate}).score);
  if (windows.share_deadline) {
    Schedule latest;
    for (const Job& job : instance.problem.jobs) latest.push_back(job.latest_start());
    ratio = std::min(ratio, Ratio(instance, Checked(instance.problem, latest)));
  }
  return ratio;
}

void ExpectRatio(std::span<const PolicyOptions> policies, const Jobs& jobs, const Grid& grid,
                 double bound) {
  for (const Windows windows : {Windows{true, false}, {false, true}, {true, true}}) {
    SCOPED_TRACE(absl::StrCat("alpha ", grid.cost.alpha, ", shared release ", windows.share_release,
                              ", shared deadline ", windows.share_deadline));
    int64_t columns = kFewestColumns;
    while (CarelessRatio(CutFromFlatLoad(grid, jobs, windows, columns), windows) <= bound) {
      columns *= 2;
      ASSERT_LE(columns, kMostColumns) << "a careless policy stays within " << bound;
    }
    // Twice as many also catch a G that makes a smaller pile in each of its classes.
    columns *= 2;
    const Instance instance = CutFromFlatLoad(grid, jobs, windows, columns);
    ASSERT_GT(CarelessRatio(instance, windows), bound);
    for (const PolicyOptions& policy : policies) {
      const Played played = Play(instance.problem, policy);
      EXPECT_EQ(played.handed_to_g, 0);
      EXPECT_LE(Ratio(instance, played.score), bound)
          << PolicyName(policy.kind) << " with " << ReferenceName(policy.reference) << " and "
          << PlacementName(policy.placement) << " placement, on " << columns << " columns";
    }
  }
}

std::vector<PolicyOptions> BothPlacements(PolicyKind kind, Reference reference) {
  return {{kind, reference, Placement::kCheapest}, {kind, reference, Placement::kPaper}};
}

// A pile of n jobs costs about n^(α − 1) times the optimum, so the looser a bound, the higher the α
// at which an instance of modest size can break it.
void ExpectCostRatio(const std::vector<PolicyOptions>& policies, const Jobs& jobs,
                     std::initializer_list<double> alphas,
                     const std::function<double(double)>& bound) {
  for (const double alpha : alphas) {
    Grid grid;
    grid.cost.alpha = alpha;
    ExpectRatio(policies, jobs, grid, bound(alpha));
  }
}

void ExpectPeakRatio(const std::vector<PolicyOptions>& policies, const Jobs& jobs, double bound) {
  Grid grid;
  grid.objective = Objective::kPeak;
  ExpectRatio(policies, jobs, grid, bound);
}

// The paper's R: the ratio of the reference speed itself.
double ReferenceRatio(Reference reference, double alpha) {
  if (reference == kAvr) return std::pow(2 * alpha, alpha) / 2;
  if (reference == kBkp) return 8 * std::pow(e + e * e, alpha);
  return reference == kOa ? std::pow(alpha, alpha) : 1;
}

// The bounds of V, UV and G all have the form factor^α (R + 1).
std::function<double(double)> Following(Reference reference, double factor) {
  return [=](double alpha) {
    return std::pow(factor, alpha) * (ReferenceRatio(reference, alpha) + 1);
  };
}

class CostRatioFollowing : public ::testing::TestWithParam<Reference> {};

INSTANTIATE_TEST_SUITE_P(Each, CostRatioFollowing, ::testing::Values(kAvr, kBkp, kOa, kYds),
                         [](const auto& test) { return std::string(ReferenceName(test.param)); });

TEST_P(CostRatioFollowing, VKeepsTheorem2) {
  ExpectCostRatio(BothPlacements(kV, GetParam()), kOneSlot, {2, 3, 10}, Following(GetParam(), 2));
}

TEST_P(CostRatioFollowing, UvKeepsTheorem6) {
  const auto policies = BothPlacements(kUv, GetParam());
  ExpectCostRatio(policies, kOneDuration, {3, 10}, Following(GetParam(), 12));
  // With BKP′, the bound at α = 2 is above 100,000.
  if (GetParam() != kBkp) ExpectCostRatio(policies, kOneDuration, {2}, Following(GetParam(), 12));
}

TEST_P(CostRatioFollowing, GKeepsTheorem11) {
  ExpectCostRatio(BothPlacements(kG, GetParam()), kAnyJobs, {10},
                  Following(GetParam(), 36 * Classes(kAnyJobs)));
}

// The bound is 11,664 for one class, and grows with the square of their number.
TEST(CostRatio, TheDefaultPolicyKeepsTheorem11AtTheDefaultAlpha) {
  ExpectCostRatio({PolicyOptions()}, kOneDuration, {2},
                  Following(kAvr, 36 * Classes(kOneDuration)));
}

TEST(CostRatio, UuKeepsTheorem13) {
  ExpectCostRatio({{kUu}}, {.one_power = true}, {1.5, 2, 3, 10},
                  [](double alpha) { return std::pow(4 * alpha, alpha) / 2 + 1; });
}

TEST(CostRatio, AdKeepsTheorem14) {
  ExpectCostRatio({{kAd}}, {.longest = 4, .one_power = true, .agreeable = true}, {1.5, 2, 3, 10},
                  [](double alpha) { return std::pow(8 * alpha, alpha) / 2 + std::pow(2, alpha); });
}

TEST(CostRatio, GreedyKeepsItsBoundAtAlpha2) {
  ExpectCostRatio({{kGreedy}}, kAnyJobs, {2},
                  [](double /*alpha*/) { return std::pow(1 + std::numbers::sqrt2, 2); });
}

TEST(PeakRatio, VKeepsTheorem22) {
  ExpectPeakRatio(BothPlacements(kV, kBkp), kOneSlot, 2 * (e + e * e));
  // The same proof, with a reference that never exceeds the optimal peak.
  ExpectPeakRatio(BothPlacements(kV, kYds), kOneSlot, 2);
}

TEST(PeakRatio, UvKeepsTheorem23) {
  ExpectPeakRatio(BothPlacements(kUv, kBkp), kOneDuration, 6 * (e + e * e) + 3);
}

TEST(PeakRatio, GKeepsTheorem24) {
  ExpectPeakRatio(BothPlacements(kG, kBkp), kAnyJobs, (18 * (e + e * e) + 9) * Classes(kAnyJobs));
}

// Theorems 11 and 24 count ⌈log K⌉ classes, which would make their bounds 0 at K = 1. A lone job
// that is released in slot 1 starts with its class's next block, so its start names its class.
TEST(G, HasOneClassMoreThanTheTheoremsCount) {
  std::set<Slot> classes;
  for (int64_t longest = 1; longest <= 33; ++longest) {
    classes.insert(Play({{MakeJob(1, 1000, longest, 1)}}, {kG, kBkp, Placement::kPaper}).starts[0]);
    EXPECT_EQ(classes.size(), Classes({.longest = longest})) << "durations 1 to " << longest;
  }
}

}  // namespace
}  // namespace gridlevel::testing
