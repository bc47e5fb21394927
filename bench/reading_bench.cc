// Reads 1,000,000 requests in each form, beside a pass that only cuts the same text into cells.

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <string>

#include "absl/strings/str_format.h"
#include "client/files/request_file.h"
#include "client/files/table.h"

namespace gridlevel::files {
namespace {

constexpr int kRows = 1'000'000;

std::string InSlots() {
  std::string text = "id,release,deadline,duration,power\n";
  for (int i = 0; i < kRows; ++i) {
    absl::StrAppendFormat(&text, "r%d,%d,%d,%d,7200\n", i, i / 5000, i / 5000 + 96, 1 + i % 16);
  }
  return text;
}

std::string InLocalTimeAndUnsorted() {
  std::mt19937 random(1);
  std::string text = "Session ID;Arrival;Departure;Energy (kWh);Power\n";
  for (int i = 0; i < kRows; ++i) {
    const unsigned draw = random();
    const unsigned day = 1 + draw % 28;
    absl::StrAppendFormat(&text, "r%d;%02d.05.2026 %02d:%02d;%02d.05.2026 07:00;%d,%d;7,2 kW\n", i,
                          day, draw / 28 % 24, draw / 672 % 60, day + 1, 1 + i % 40, i % 10);
  }
  return text;
}

double CpuSeconds(const auto& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void Measure(const char* name, const std::string& text) {
  RequestOptions options;
  absl::LoadTimeZone("Europe/Berlin", &options.read.timezone.emplace());
  const double cutting = CpuSeconds([&] { Table::Parse(text).IgnoreError(); });
  const double reading = CpuSeconds([&] {
    const absl::StatusOr<RequestFile> file = ParseRequests(text, options);
    if (file.ok() && file->jobs.size() == kRows) return;
    std::fprintf(stderr, "%s: not every row was read\n", name);
    std::exit(1);
  });
  std::printf("%-32s %5.2f s of CPU, %4.1f times the %.2f s of cutting it into cells\n", name,
              reading, reading / cutting, cutting);
}

}  // namespace
}  // namespace gridlevel::files

int main() {
  namespace files = gridlevel::files;
  files::Measure("slots", files::InSlots());
  files::Measure("local times and units, unsorted", files::InLocalTimeAndUnsorted());
}
