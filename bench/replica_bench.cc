// Three replicas and a PostgreSQL of their own, on loopback: what a zone and a connection cost,
// whether a busy zone starves the others, how long a failover takes, and PostgreSQL's rate beside
// SQLite's.

#include <algorithm>
#include <cstdio>
#include <future>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "client/cli/bench/traffic.h"
#include "tests/fault/replicas.h"

namespace gridlevel {
namespace {

using testing::Must;
using testing::Replicas;
using testing::Server;

constexpr int kZones = 1000;
constexpr int kConnections = 2000;
constexpr absl::Duration kFloodTime = absl::Seconds(3);

double Total(const Replicas& replicas, const std::string& metric) {
  return replicas[0].Metric(metric) + replicas[1].Metric(metric) + replicas[2].Metric(metric);
}

bench::Workload WorkloadFor(const Server& server, const std::string& zone, int64_t meters) {
  return {.endpoint = server.endpoint(), .zone = zone, .now = absl::Now(), .meters = meters};
}

bool Submit(const OperatorClient& controller, const std::string& zone) {
  static int64_t number = 0;
  v1::Command command;
  bench::Workload{.now = absl::Now(), .meters = 1000}.Submit(100'000'000 + ++number, &command);
  v1::SubmitRequest request;
  request.set_zone(zone);
  *request.mutable_submission() = command.submit();
  const auto response = controller.Call(request);
  return response.ok() && response->answer().has_booking();
}

// One request to each zone in turn, through one replica, so that two in three are forwarded.
void PrintLatency(const char* when, const Server& server, const std::vector<std::string>& zones,
                  absl::Duration time) {
  const OperatorClient controller = server.controller();
  std::vector<double> milliseconds;
  for (const absl::Time end = absl::Now() + time; absl::Now() < end;) {
    const absl::Time began = absl::Now();
    if (!Submit(controller, zones[1 + milliseconds.size() % (zones.size() - 1)]))
      throw std::runtime_error("a quiet zone refused");
    milliseconds.push_back(absl::ToDoubleMilliseconds(absl::Now() - began));
  }
  std::ranges::sort(milliseconds);
  std::printf("quiet zones, %s: median %.1f ms, p99 %.1f ms, of %zu requests\n", when,
              milliseconds[milliseconds.size() / 2], milliseconds[milliseconds.size() * 99 / 100],
              milliseconds.size());
}

// Requests a second, in batches of 64.
double Flood(const Server& server, const std::string& zone) {
  const double cpu_before = server.Metric("process_cpu_seconds_total");
  const bench::Flooded flooded =
      Must(bench::Send(WorkloadFor(server, zone, 100'000),
                       {.batch = 64, .max_commands = 3'000'000, .max_time = kFloodTime}));
  const auto commands = static_cast<double>(flooded.commands);
  std::printf("  (%.1f us of the server's CPU for each)\n",
              1e6 * (server.Metric("process_cpu_seconds_total") - cpu_before) / commands);
  return commands / absl::ToDoubleSeconds(flooded.elapsed);
}

void CompareStores() {
  const double sqlite = Flood(Server(testing::Arguments()), "default");
  const double postgres = Flood(Replicas(1, {})[0], "default");
  std::printf("batched acceptances: SQLite %.0f/s, PostgreSQL %.0f/s, ratio %.2f\n", sqlite,
              postgres, postgres / sqlite);
}

void MeasureConnections() {
  const Server server{testing::Arguments()};
  const double memory_before = server.Metric("process_resident_memory_bytes");
  bench::Crowd crowd(WorkloadFor(server, "default", kConnections));
  Must(crowd.Connect());
  std::printf(
      "memory for each of %d connections: %.0f kB\n", kConnections,
      (server.Metric("process_resident_memory_bytes") - memory_before) / kConnections / 1e3);
  const double cpu_before = server.Metric("process_cpu_seconds_total");
  Must(crowd.Submit(2000, kFloodTime));
  std::printf("the server's CPU for each request sent singly over them: %.0f us\n",
              1e6 * (server.Metric("process_cpu_seconds_total") - cpu_before) /
                  static_cast<double>(crowd.submitted()));
}

void MeasureReplicas() {
  const Replicas replicas(3, {});
  const double memory_before = Total(replicas, "process_resident_memory_bytes");
  const std::vector<std::string> zones = replicas.CreateZones(kZones - 1);
  if (!replicas.Balance(kZones)) throw std::runtime_error("the zones did not spread out");
  std::printf("%d zones: %zu, %zu and %zu on the replicas\n", kZones, replicas.ServedBy(0).size(),
              replicas.ServedBy(1).size(), replicas.ServedBy(2).size());
  PrintLatency("alone", replicas[0], zones, kFloodTime);
  std::printf("memory for each zone, with its metrics: %.0f kB\n",
              (Total(replicas, "process_resident_memory_bytes") - memory_before) / kZones / 1e3);

  const std::string busy = replicas.ServedBy(0).at(0);
  std::vector<std::string> quiet = zones;
  std::erase(quiet, busy);
  auto flood = std::async(std::launch::async, [&] { return Flood(replicas[0], busy); });
  PrintLatency("beside a busy one", replicas[0], quiet, kFloodTime);
  std::printf("the busy zone meanwhile: %.0f/s\n", flood.get());

  const OperatorClient survivor = replicas[0].controller();
  for (const int signal : {SIGKILL, SIGTERM}) {
    const std::vector<std::string> orphans = replicas.ServedBy(2);
    const absl::Time began = absl::Now();
    replicas[2].Stop(signal);
    for (const std::string& zone : orphans) {
      if (!testing::Eventually([&] { return survivor.GetZone(zone).ok(); }))
        throw std::runtime_error("no failover");
    }
    if (!Submit(survivor, orphans.back()))
      throw std::runtime_error("no acceptance after the failover");
    std::printf("all %zu zones of a replica served again after %s: %.1f s\n", orphans.size(),
                signal == SIGKILL ? "SIGKILL" : "SIGTERM",
                absl::ToDoubleSeconds(absl::Now() - began));
    replicas[2].Start();
    replicas.Balance(kZones);
  }
}

}  // namespace
}  // namespace gridlevel

int main() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  gridlevel::CompareStores();
  gridlevel::MeasureConnections();
  gridlevel::MeasureReplicas();
}
