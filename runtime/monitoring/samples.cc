#include "runtime/monitoring/samples.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "absl/time/clock.h"

namespace gridlevel {
namespace {

const int64_t kStartSeconds = absl::ToUnixSeconds(absl::Now());

}  // namespace

void Samples::AddNumber(const std::string& name, const char* help, double value, Labels labels) {
  auto family = std::ranges::find(families, name, &prometheus::MetricFamily::name);
  if (family == families.end()) {
    const auto type =
        name.ends_with("_total") ? prometheus::MetricType::Counter : prometheus::MetricType::Gauge;
    family = families.insert(family, {name, help, type});
  }
  prometheus::ClientMetric& sample = family->metric.emplace_back();
  sample.label = std::move(labels);
  sample.gauge.value = sample.counter.value = value;
}

void Samples::AddProcess() {
  Add("process_start_time_seconds", "When the process started, from the Unix epoch.",
      kStartSeconds);

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  Add("process_cpu_seconds_total", "User and system CPU time.",
      absl::ToDoubleSeconds(absl::DurationFromTimeval(usage.ru_utime) +
                            absl::DurationFromTimeval(usage.ru_stime)));
  int64_t virtual_pages = 0;
  int64_t resident_pages = 0;
  if (std::ifstream("/proc/self/statm") >> virtual_pages >> resident_pages) {
    Add("process_virtual_memory_bytes", "Virtual memory.", virtual_pages * getpagesize());
    Add("process_resident_memory_bytes", "Resident memory.", resident_pages * getpagesize());
  }
  std::error_code error;
  const std::filesystem::directory_iterator descriptors("/proc/self/fd", error);
  if (!error) Add("process_open_fds", "Open file descriptors.", std::distance(descriptors, {}));
  Add("process_max_fds", "The limit on open file descriptors.", sysconf(_SC_OPEN_MAX));
}

}  // namespace gridlevel
