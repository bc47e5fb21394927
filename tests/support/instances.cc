#include "tests/support/instances.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/checker.h"
#include "core/model/wiring.h"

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

Fuse RandomFuse(std::mt19937_64& random, int64_t power) {
  Fuse fuse;
  if (random() % 3 != 0) fuse.capacity = Watts(Between(random, power, 2 * power));
  if (random() % 2 == 0) fuse.phase_capacity = Watts(Between(random, 2 * power / 3, 3 * power / 2));
  return fuse;
}

void WireRandomly(std::mt19937_64& random, int64_t power, Problem& problem) {
  const auto tree = CircuitTree::Make(RandomCircuits(random, power)).value();
  const auto any_circuit = [&](int64_t first) {
    return static_cast<CircuitId>(Between(random, first, static_cast<int64_t>(tree->size()) - 1));
  };
  const Slot end = Horizon(problem.jobs).end;
  SeriesByCircuit series;
  if (random() % 3 == 0)
    series[any_circuit(1)].capacity = RandomSeries<Watts>(random, end, power / 2, 3 * power);
  if (random() % 3 == 0)
    series[any_circuit(1)].base_load = RandomSeries<Watts>(random, end, -power, power / 2);
  const Fuse meter_fuse = random() % 3 == 0 ? RandomFuse(random, power) : Fuse();
  for (Job& job : problem.jobs) {
    const CircuitId circuit = any_circuit(0);
    job.outlet = {static_cast<uint32_t>(meter_fuse.limits() ? Between(random, 1, 3) : 0), circuit,
                  tree->PhasesAt(circuit, static_cast<Phases>(Between(random, 1, kAllPhases)))};
  }
  Wire(tree, meter_fuse, std::move(series), problem.grid);
}

void DescribeWiring(std::string& text, const Problem& problem) {
  const Wiring& wiring = *problem.grid.wiring;
  const auto fuse = [](const Fuse& limits) {
    return absl::StrCat(limits.capacity.value_or(Watts(-1)).value, "/",
                        limits.phase_capacity.value_or(Watts(-1)).value);
  };
  const auto watts = [](Watts value) { return value.value; };
  absl::StrAppend(&text, "; meters ", fuse(wiring.meter_fuse()), "; outlets");
  for (const Job& job : problem.jobs)
    absl::StrAppend(&text, " ", job.outlet.meter, ":", job.outlet.circuit, ":", job.outlet.phases);
  for (CircuitId id = 1; id < wiring.tree().size(); ++id) {
    absl::StrAppend(&text, "\n", id, " in ", wiring.tree().parent(id), " on ",
                    wiring.tree().phases(id), " ", fuse(wiring.tree()[id].fuse));
    DescribeSeries(text, "capacity", wiring.capacity(id), watts);
    DescribeSeries(text, "base", wiring.base_load(id), watts);
  }
}

}  // namespace

std::vector<Circuit> RandomCircuits(std::mt19937_64& random, int64_t power) {
  std::vector<Circuit> circuits;
  std::vector<std::vector<int>> phases = {{1, 2, 3}};  // The zone's, and then each circuit's.
  for (int64_t left = Between(random, 1, 5); left > 0; --left) {
    const int64_t parent = Between(random, 0, std::ssize(circuits));
    Circuit circuit{absl::StrCat("c", circuits.size() + 1),
                    parent == 0 ? "" : absl::StrCat("c", parent), RandomFuse(random, power)};
    if (random() % 4 == 0) circuit.base_load = Watts(Between(random, -power / 2, power / 3));
    std::vector<int> own = phases[parent];
    if (random() % 3 == 0) {
      std::ranges::rotate(own, own.begin() + Between(random, 0, std::ssize(own) - 1));
      own.resize(Between(random, 1, std::ssize(own)));
      circuit.phases = own;
    }
    phases.push_back(own);
    circuits.push_back(circuit);
  }
  return circuits;
}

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
  if (shape.circuits) WireRandomly(random, power, problem);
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
  if (grid.wiring != nullptr) DescribeWiring(text, problem);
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
