// Measures a controller beside a bare gRPC echo server that gets the same messages. Each server is
// a process of its own, and a fresh one for each measurement.

#ifndef GRIDLEVEL_CLIENT_CLI_BENCH_MEASUREMENTS_H_
#define GRIDLEVEL_CLIENT_CLI_BENCH_MEASUREMENTS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "client/meter/endpoint.h"

namespace gridlevel::bench {

struct Options {
  std::vector<std::string> echo_command;  // A program that calls ServeEcho().
  std::string server_program;
  std::string database;  // A PostgreSQL URL for that program; empty means SQLite.
  // A running controller to measure in place of `server_program`. It gets a zone for each
  // measurement, which is removed afterwards.
  std::optional<Endpoint> server;
  std::string policy = "g";
  absl::Duration time = absl::Seconds(3);  // Of each rate and each latency.
  int64_t meters = 10'000;
  int64_t requests_per_second = 5'000;
  int64_t open_requests = 1'000'000;
};

struct Throughput {
  double echo_per_second = 0;
  double accepted_per_second = 0;
};
absl::StatusOr<Throughput> MeasureThroughput(const Options& options, int batch);

struct Latency {
  absl::Duration median;
  absl::Duration p99;
  absl::Duration max;
};
struct Latencies {
  Latency echo;
  Latency controller;
  Latency while_reoptimizing;
};
absl::StatusOr<Latencies> MeasureLatency(const Options& options);

// Only for `server_program`.
struct Footprint {
  int64_t peak_memory_bytes = 0;  // The higher of before and after the restart.
  int64_t disk_bytes = 0;
  absl::Duration fill_time;
  absl::Duration restart_time;  // After SIGKILL, until every request is there again.
};
absl::StatusOr<Footprint> MeasureFootprint(const Options& options);

// Serves on a free loopback port, which it prints, until the process is killed.
absl::Status ServeEcho();

}  // namespace gridlevel::bench

#endif  // GRIDLEVEL_CLIENT_CLI_BENCH_MEASUREMENTS_H_
