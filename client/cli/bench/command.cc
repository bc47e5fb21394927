#include "client/cli/bench/command.h"

#include <algorithm>
#include <functional>
#include <iostream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/input.h"
#include "client/process/process.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

constexpr double kBytesPerMegabyte = 1e6;

// One measurement, for people and as the members of a JSON object.
struct Figures {
  std::string text;
  std::string json;
};

absl::StatusOr<Figures> ThroughputFigures(const bench::Options& options, int batch) {
  GRIDLEVEL_TRY_ASSIGN(const auto rates, bench::MeasureThroughput(options, batch));
  const double ratio = rates.accepted_per_second / rates.echo_per_second;
  return Figures{
      absl::StrFormat(
          "Durable acceptances on one stream, %s\n  %.0f a second, %.2f of the echo's %.0f\n",
          batch == 1 ? "singly" : absl::StrCat("in batches of ", batch), rates.accepted_per_second,
          ratio, rates.echo_per_second),
      absl::StrFormat(R"("accepted_per_second":%.0f,"echo_per_second":%.0f,"ratio":%.4f)",
                      rates.accepted_per_second, rates.echo_per_second, ratio)};
}

absl::StatusOr<Figures> LatencyFigures(const bench::Options& options) {
  GRIDLEVEL_TRY_ASSIGN(const bench::Latencies all, bench::MeasureLatency(options));
  Figures figures{
      absl::StrFormat("Latency with %d connected meters, sending %d requests a second in all\n",
                      options.meters, options.requests_per_second),
      absl::StrFormat(R"("meters":%d,"requests_per_second":%d)", options.meters,
                      options.requests_per_second)};
  for (const auto& [label, key, latency] :
       {std::tuple("echo", "echo", all.echo),
        std::tuple("controller", "controller", all.controller),
        std::tuple("re-optimizing", "while_reoptimizing", all.while_reoptimizing)}) {
    const double median = absl::ToDoubleMilliseconds(latency.median);
    const double p99 = absl::ToDoubleMilliseconds(latency.p99);
    const double max = absl::ToDoubleMilliseconds(latency.max);
    const double ratio = absl::FDivDuration(latency.p99, all.echo.p99);
    absl::StrAppendFormat(
        &figures.text, "  %-13s  median %.1f ms, p99 %.1f ms (%.1f of the echo's), worst %.1f ms\n",
        label, median, p99, ratio, max);
    absl::StrAppendFormat(
        &figures.json, R"(,"%s":{"median_ms":%.3f,"p99_ms":%.3f,"max_ms":%.3f,"p99_ratio":%.3f})",
        key, median, p99, max, ratio);
  }
  return figures;
}

absl::StatusOr<Figures> FootprintFigures(const bench::Options& options) {
  GRIDLEVEL_TRY_ASSIGN(const bench::Footprint used, bench::MeasureFootprint(options));
  const double fill = absl::ToDoubleSeconds(used.fill_time);
  const double restart = absl::ToDoubleSeconds(used.restart_time);
  return Figures{
      absl::StrFormat("%d open requests, accepted in %.1f s\n  %.0f MB of memory at the peak, %.0f "
                      "MB in the data directory, %.1f s to restart after SIGKILL\n",
                      options.open_requests, fill, used.peak_memory_bytes / kBytesPerMegabyte,
                      used.disk_bytes / kBytesPerMegabyte, restart),
      absl::StrFormat(
          R"("open_requests":%d,"fill_seconds":%.3f,"peak_memory_bytes":%d,"disk_bytes":%d,"restart_seconds":%.3f)",
          options.open_requests, fill, used.peak_memory_bytes, used.disk_bytes, restart)};
}

}  // namespace

absl::Status Bench(BenchArguments arguments) {
  bench::Options& options = arguments.options;
  GRIDLEVEL_TRY_ASSIGN(options.time, ForFlag("--time", ParseDuration(arguments.time)));
  if (options.time < absl::Milliseconds(10) || options.time > absl::Minutes(1)) {
    return absl::InvalidArgumentError("--time must be from 10ms to 1m");
  }
  if (options.server && std::ranges::count(arguments.only, "memory") > 0) {
    return absl::InvalidArgumentError(
        "the memory measurement restarts its server, so it cannot use --server");
  }
  options.server_program = FindProgram("gridleveld");
  options.echo_command = {ThisProgram(), "bench", "--serve-echo"};

  const std::pair<std::string, std::function<absl::StatusOr<Figures>()>> measurements[] = {
      {"single", [&] { return ThroughputFigures(options, 1); }},
      {"batched", [&] { return ThroughputFigures(options, 64); }},
      {"latency", [&] { return LatencyFigures(options); }},
      {"memory", [&] { return FootprintFigures(options); }}};
  std::vector<std::string> members;
  for (const auto& [name, measure] : measurements) {
    if (!arguments.only.empty() && std::ranges::count(arguments.only, name) == 0) continue;
    if (options.server && name == "memory") continue;
    GRIDLEVEL_TRY_ASSIGN(const Figures figures, measure());
    members.push_back(absl::StrCat("\"", name, "\":{", figures.json, "}"));
    if (!arguments.json) std::cout << figures.text << std::flush;
  }
  if (arguments.json) std::cout << "{" << absl::StrJoin(members, ",") << "}\n";
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
