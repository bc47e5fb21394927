#include "client/cli/bench/measurements.h"

#include <sys/resource.h>

#include <atomic>
#include <filesystem>
#include <fstream>
#include <future>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/bench/traffic.h"
#include "client/cli/failures.h"
#include "client/operator/client.h"
#include "client/process/process.h"
#include "core/model/status_macros.h"
#include "proto/convert.h"

namespace gridlevel::bench {
namespace {

constexpr int64_t kSpreadOverMeters = 100'000;
constexpr int64_t kMaxFloodCommands = 5'000'000;
constexpr int kLargestBatch = 1000;
constexpr rlim_t kSpareFiles = 200;

// A zone of its own, on a running controller or on one started for it.
class Subject {
 public:
  explicit Subject(const Options& options) : options_(options) {}

  ~Subject() {
    if (workload_.zone.empty() || (!options_.server && options_.database.empty())) return;
    Send(workload_, {.batch = kLargestBatch, .max_commands = submitted_, .cancel = true})
        .IgnoreError();
    v1::DeleteZoneRequest request;
    request.set_zone(workload_.zone);
    controller_->Call(request).IgnoreError();
  }

  absl::Status Prepare(int64_t meters) {
    GRIDLEVEL_TRY(Start());
    v1::CreateZoneRequest request;
    request.set_zone(absl::StrCat("bench-", absl::ToUnixMillis(absl::Now())));
    request.mutable_settings()->set_policy(options_.policy);
    ToProto(absl::Minutes(15), request.mutable_settings()->mutable_slot_length());
    const absl::StatusOr<v1::CreateZoneResponse> created = controller_->Call(request);
    GRIDLEVEL_TRY(Explain(created.status()));
    workload_.zone = request.zone();
    workload_.now = FromProto(created->zone().status().now());
    workload_.meters = meters;
    return absl::OkStatus();
  }

  absl::Status Start() {
    if (!options_.server) {
      // The URL may hold a password, so it is no argument. Nor may a stray one be inherited.
      if (options_.database.empty()) {
        unsetenv("GRIDLEVEL_DATABASE");
      } else {
        setenv("GRIDLEVEL_DATABASE", options_.database.c_str(), /*overwrite=*/1);
      }
      GRIDLEVEL_TRY_ASSIGN(server_, StartServer({options_.server_program, "--listen", "127.0.0.1:0",
                                                 "--http", "127.0.0.1:0", "--data-dir", data()}));
    }
    workload_.endpoint = options_.server.value_or(Endpoint{.address = server_.grpc_address});
    GRIDLEVEL_TRY_ASSIGN(controller_, OperatorClient::Open(workload_.endpoint));
    return absl::OkStatus();
  }
  void Kill() { server_.process.reset(); }

  // Also proves that what was acknowledged is booked.
  absl::Status ExpectOpen(int64_t requests) {
    submitted_ = requests;
    const absl::StatusOr<v1::Zone> zone = controller_->GetZone(workload_.zone);
    GRIDLEVEL_TRY(Explain(zone.status()));
    const int64_t open = zone->status().movable_requests() + zone->status().firm_requests();
    if (open == requests) return absl::OkStatus();
    return absl::DataLossError(absl::StrCat(requests, " were accepted, but ", open, " are booked"));
  }

  int64_t PeakMemoryBytes() const {
    std::ifstream status(absl::StrCat("/proc/", server_.process->id(), "/status"));
    int64_t kibibytes = 0;
    for (std::string word; status >> word;) {
      if (word == "VmHWM:") status >> kibibytes;
    }
    return kibibytes * 1024;
  }

  absl::Status Explain(const absl::Status& call) const {
    return cli::ExplainFailure(call, workload_.endpoint);
  }

  std::string data() const { return directory_.Path("data"); }
  const Workload& workload() const { return workload_; }
  const OperatorClient& controller() const { return *controller_; }

 private:
  const Options& options_;
  TemporaryDirectory directory_;
  ReadyServer server_;
  std::optional<OperatorClient> controller_;
  Workload workload_;
  int64_t submitted_ = 0;
};

Workload AimedAt(const ReadyServer& echo, Workload workload) {
  workload.endpoint = {.address = echo.grpc_address};
  return workload;
}

double PerSecond(const Flooded& flooded) {
  return static_cast<double>(flooded.commands) / absl::ToDoubleSeconds(flooded.elapsed);
}

// The servers inherit the limit.
absl::Status AllowConnections(int64_t count) {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  if (setrlimit(RLIMIT_NOFILE, &files) == 0 && files.rlim_max >= count + kSpareFiles) {
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(absl::StrCat(
      "the limit of ", files.rlim_max, " open files is too low for ", count, " meters"));
}

// Previews one plan after another, since a search may end early.
absl::Status KeepReoptimizing(const Subject& subject, absl::Duration time,
                              const std::atomic<bool>& stop) {
  v1::ReoptimizeRequest request;
  request.set_zone(subject.workload().zone);
  ToProto(time, request.mutable_time_limit());
  while (!stop) {
    const absl::Status read = subject.controller().Read(request, [](const auto&) { return true; });
    GRIDLEVEL_TRY(subject.Explain(read));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Throughput> MeasureThroughput(const Options& options, int batch) {
  const Flood flood{.batch = batch, .max_commands = kMaxFloodCommands, .max_time = options.time};
  Subject subject(options);
  GRIDLEVEL_TRY(subject.Prepare(kSpreadOverMeters));
  GRIDLEVEL_TRY_ASSIGN(const ReadyServer echo, StartServer(options.echo_command));
  GRIDLEVEL_TRY_ASSIGN(const Flooded echoed, Send(AimedAt(echo, subject.workload()), flood));
  GRIDLEVEL_TRY_ASSIGN(const Flooded accepted, Send(subject.workload(), flood));
  GRIDLEVEL_TRY(subject.ExpectOpen(accepted.commands));
  return Throughput{PerSecond(echoed), PerSecond(accepted)};
}

absl::StatusOr<Latencies> MeasureLatency(const Options& options) {
  GRIDLEVEL_TRY(AllowConnections(options.meters));
  Subject subject(options);
  GRIDLEVEL_TRY(subject.Prepare(options.meters));
  const auto measure = [&](Crowd& crowd) {
    return crowd.Submit(options.requests_per_second, options.time);
  };
  // Each connection's first request still pays for setting the connection up.
  const auto warm_up = [&](Crowd& crowd) {
    GRIDLEVEL_TRY(crowd.Connect());
    return measure(crowd).status();
  };
  Latencies latencies;
  {
    GRIDLEVEL_TRY_ASSIGN(const ReadyServer echo, StartServer(options.echo_command));
    Crowd crowd(AimedAt(echo, subject.workload()));
    GRIDLEVEL_TRY(warm_up(crowd));
    GRIDLEVEL_TRY_ASSIGN(latencies.echo, measure(crowd));
  }
  Crowd crowd(subject.workload());
  GRIDLEVEL_TRY(warm_up(crowd));
  GRIDLEVEL_TRY_ASSIGN(latencies.controller, measure(crowd));

  std::atomic<bool> stop = false;
  auto solving =
      std::async(std::launch::async, [&] { return KeepReoptimizing(subject, options.time, stop); });
  const absl::StatusOr<Latency> disturbed = measure(crowd);
  stop = true;
  GRIDLEVEL_TRY(solving.get());
  GRIDLEVEL_TRY_ASSIGN(latencies.while_reoptimizing, disturbed);
  GRIDLEVEL_TRY(subject.ExpectOpen(crowd.submitted()));
  return latencies;
}

absl::StatusOr<Footprint> MeasureFootprint(const Options& options) {
  Subject subject(options);
  GRIDLEVEL_TRY(subject.Prepare(options.open_requests));
  GRIDLEVEL_TRY_ASSIGN(
      const Flooded filled,
      Send(subject.workload(), {.batch = kLargestBatch, .max_commands = options.open_requests}));
  Footprint footprint{.peak_memory_bytes = subject.PeakMemoryBytes(), .fill_time = filled.elapsed};
  subject.Kill();
  std::error_code no_directory;
  for (const auto& file : std::filesystem::directory_iterator(subject.data(), no_directory)) {
    if (file.is_regular_file()) footprint.disk_bytes += static_cast<int64_t>(file.file_size());
  }

  const absl::Time killed = absl::Now();
  GRIDLEVEL_TRY(subject.Start());
  GRIDLEVEL_TRY(subject.ExpectOpen(options.open_requests));
  footprint.restart_time = absl::Now() - killed;
  footprint.peak_memory_bytes = std::max(footprint.peak_memory_bytes, subject.PeakMemoryBytes());
  return footprint;
}

}  // namespace gridlevel::bench
