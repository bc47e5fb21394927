// The two kinds of load that the benchmark puts on a server.

#ifndef GRIDLEVEL_CLIENT_CLI_BENCH_TRAFFIC_H_
#define GRIDLEVEL_CLIENT_CLI_BENCH_TRAFFIC_H_

#include <memory>

#include "absl/status/statusor.h"
#include "client/cli/bench/measurements.h"
#include "client/cli/bench/workload.h"

namespace gridlevel::bench {

struct Flood {
  int batch = 1;
  int64_t max_commands = 0;
  absl::Duration max_time = absl::InfiniteDuration();
  bool cancel = false;  // Withdraws the requests instead.
};

struct Flooded {
  int64_t commands = 0;
  absl::Duration elapsed;
};

// Sends commands 0, 1, 2 and so on over one stream, as fast as they are answered. A rejected
// submission is an error.
absl::StatusOr<Flooded> Send(const Workload& workload, const Flood& flood);

// The workload's meters, each with a connection and a stream of its own. Not thread-safe.
class Crowd {
 public:
  explicit Crowd(const Workload& workload);
  ~Crowd();

  absl::Status Connect();

  // Has the meters take turns to submit. Each latency counts from when the request was due, so a
  // server that holds up the sender is not excused.
  absl::StatusOr<Latency> Submit(int64_t per_second, absl::Duration time);

  int64_t submitted() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace gridlevel::bench

#endif  // GRIDLEVEL_CLIENT_CLI_BENCH_TRAFFIC_H_
