// The synthetic requests that the benchmark sends.

#ifndef GRIDLEVEL_CLIENT_CLI_BENCH_WORKLOAD_H_
#define GRIDLEVEL_CLIENT_CLI_BENCH_WORKLOAD_H_

#include <string>

#include "absl/time/time.h"
#include "client/meter/endpoint.h"
#include "gridlevel/v1/meter.pb.h"

namespace gridlevel::bench {

// Appliances and cars of 1 to 11 kW that run for 15 min to 4 h, in windows of 8 to 24 h. None can
// start within the hour, so all stay open during a run.
struct Workload {
  std::string MeterId(int64_t number) const;
  void Submit(int64_t number, v1::Command* command) const;
  void Cancel(int64_t number, v1::Command* command) const;

  Endpoint endpoint;
  std::string zone;
  absl::Time now;  // The zone's.
  int64_t meters = 0;
};

}  // namespace gridlevel::bench

#endif  // GRIDLEVEL_CLIENT_CLI_BENCH_WORKLOAD_H_
