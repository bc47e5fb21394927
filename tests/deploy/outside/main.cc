// Succeeds if the scheduler, the solver, and the meter and operator libraries all link and run.

#include <cstdio>

#include "client/meter/client.h"
#include "client/operator/client.h"
#include "core/offline/solver.h"
#include "core/online/simulate.h"

int main() {
  using gridlevel::Slot, gridlevel::Slots, gridlevel::Watts;

  const gridlevel::Job job{Slot(0), Slot(4), {Slots(2), Watts(1000)}};
  const gridlevel::Problem problem{.jobs = {job, job}};
  const gridlevel::Simulation online = gridlevel::Simulate(problem, {});
  const auto best = gridlevel::Solve(problem, {.work_limit = 100'000});
  const auto client = gridlevel::meter::Client::Create({.endpoint = {.ca_file = "no-such-file"}});
  const auto controller = gridlevel::OperatorClient::Open({.address = "unix:no-such-socket"});

  const bool called =
      controller.ok() &&
      absl::IsUnavailable(controller->Call(gridlevel::v1::ListZonesRequest()).status());
  const bool scheduled = online.starts.size() == 2 && online.rejected.empty();
  const bool solved = best.ok() && best->optimal && best->score.peak == Watts(1000);
  std::printf("scheduled: %d, solved: %d, called: %d, client: %s\n", scheduled, solved, called,
              client.status().ToString().c_str());
  return scheduled && solved && called && !client.ok() ? 0 : 1;
}
