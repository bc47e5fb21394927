// The generator's workplace in slots, as tests and benchmarks play it.

#ifndef GRIDLEVEL_TESTS_SUPPORT_WORKPLACES_H_
#define GRIDLEVEL_TESTS_SUPPORT_WORKPLACES_H_

#include <vector>

#include "core/model/delivery.h"
#include "core/online/simulate_visits.h"
#include "core/synthetic/workplace.h"

namespace gridlevel::testing {

struct Site {
  Site() = default;
  // All its requests are best effort.
  Site(const WorkplaceOptions& options, Watts capacity) {
    const Timebase timebase;
    problem.grid.capacity = StepSeries<Watts>(capacity);
    for (const SyntheticVisit& made : GenerateWorkplace(options)) {
      Add({timebase.Ceil(made.request.release), timebase.Floor(made.request.deadline),
           ToProfile(made.request.stages, timebase)},
          {timebase.Ceil(made.need), timebase.Floor(made.departure), true, MeterKey(made.meter)});
    }
  }

  void Add(const Job& job, const Visit& visit) {
    problem.jobs.push_back(job);
    visits.push_back(visit);
  }

  LivedSimulation Play(const PolicyOptions& policy) const {
    return SimulateVisits(problem, visits, {policy});
  }

  // Throws if the independent checker refuses the runs.
  Delivery Checked(const LivedSimulation& runs) const {
    return CheckDelivery(problem, visits, runs.starts, runs.ends).value();
  }

  Problem problem;
  std::vector<Visit> visits;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SUPPORT_WORKPLACES_H_
