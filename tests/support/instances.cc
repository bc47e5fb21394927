#include "tests/support/instances.h"

#include <gtest/gtest.h>

#include "absl/strings/str_cat.h"
#include "core/model/checker.h"

namespace gridlevel::testing {
namespace {

template <typename T>
StepSeries<T> RandomSeries(std::mt19937_64& random, Slot end, int64_t low, int64_t high) {
  StepSeries<T> series(static_cast<T>(Between(random, low, high)));
  for (Slot slot(Between(random, 0, 3)); slot < end; slot += Slots(Between(random, 1, 5))) {
    series.Append(slot, static_cast<T>(Between(random, low, high)));
  }
  return series;
}

void DescribeSeries(std::string& text, const char* name, const auto& series, auto number) {
  absl::StrAppend(&text, "; ", name, " ", number(series.initial()));
  for (const auto& step : series.steps()) {
    absl::StrAppend(&text, " @", step.from.value, ":", number(step.value));
  }
}

}  // namespace

Problem RandomProblem(std::mt19937_64& random, const InstanceShape& shape) {
  Problem problem;
  for (int64_t left = Between(random, 1, shape.max_jobs); left > 0; --left) {
    Job job{.release = Slot(Between(random, 0, shape.max_release))};
    const int64_t duration = Between(random, 1, shape.max_duration);
    if (shape.stages && random() % 2 == 0) {
      for (int64_t slot = 0; slot < duration; ++slot) {
        job.profile.Append({Slots(1), Watts(Between(random, slot == 0 ? 1 : 0, shape.max_power))});
      }
    } else {
      job.profile = {Slots(duration), Watts(Between(random, 1, shape.max_power))};
    }
    job.deadline = job.release + Slots(duration + Between(random, 0, shape.max_slack));
    problem.jobs.push_back(job);
  }
  const Slot end = Horizon(problem.jobs).end;
  const int64_t power = shape.max_power;
  if (shape.base_load) problem.grid.base_load = RandomSeries<Watts>(random, end, -power, power);
  if (shape.capacity)
    problem.grid.capacity = RandomSeries<Watts>(random, end, power / 2, 3 * power);
  if (shape.prices) {
    problem.grid.price = RandomSeries<double>(random, end, -50, 150);
    problem.grid.cost.price_weight = Watts(power);
  }
  return problem;
}

std::string Describe(const Problem& problem) {
  const Grid& grid = problem.grid;
  std::string text =
      absl::StrCat(std::string(ObjectiveName(grid.objective)), " at alpha ", grid.cost.alpha, ":");
  for (const Job& job : problem.jobs) {
    absl::StrAppend(&text, " [", job.release.value, ",", job.deadline.value, ")");
    for (const Stage& stage : job.profile.stages()) {
      absl::StrAppend(&text, " ", stage.duration.value, "x", stage.power.value, "W");
    }
  }
  const auto watts = [](Watts value) { return value.value; };
  DescribeSeries(text, "base", grid.base_load, watts);
  DescribeSeries(text, "price", grid.price, [](double value) { return value; });
  if (grid.has_capacity()) DescribeSeries(text, "capacity", grid.capacity, watts);
  return text;
}

Score Checked(const Problem& problem, std::span<const Slot> starts) {
  const absl::StatusOr<Score> score = CheckSchedule(problem, starts);
  if (score.ok()) return *score;
  ADD_FAILURE() << score.status().message() << "\n" << Describe(problem).substr(0, 2000);
  return {};
}

std::optional<Score> BruteForce(const Problem& problem) {
  Schedule starts;
  for (const Job& job : problem.jobs) starts.push_back(job.release);
  std::optional<Score> best;
  while (true) {
    const absl::StatusOr<Score> score = CheckSchedule(problem, starts);
    if (score.ok() && (!best || IsBetter(problem.grid.objective, *score, *best))) best = *score;
    size_t i = 0;
    for (; i < starts.size() && ++starts[i] > problem.jobs[i].latest_start(); ++i) {
      starts[i] = problem.jobs[i].release;
    }
    if (i == starts.size()) return best;
  }
}

}  // namespace gridlevel::testing
