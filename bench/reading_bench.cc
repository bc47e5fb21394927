// Reads 1,000,000 rows in each form, beside a pass that only cuts the same text into cells.

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <string>

#include "absl/strings/str_format.h"
#include "client/files/any_table.h"
#include "client/files/request_file.h"
#include "client/files/series_file.h"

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

std::string MinuteText(const char* format, int minute) {
  return absl::FormatTime(format, absl::FromUnixSeconds(1'767'225'600) + absl::Minutes(minute),
                          absl::UTCTimeZone());
}

std::string Registers() {
  std::string text =
      "From (date);From (time);Until (date);Until (time);Meter;Register;Volume;Unit;Status\n";
  for (int i = 0; i < kRows; ++i) {
    absl::StrAppendFormat(
        &text, "%s;%s;17;%s;%d,%03d;kWh;%s\n", MinuteText("%d/%m/%Y;%H:%M:%S", i / 2),
        MinuteText("%d/%m/%Y;%H:%M:%S", i / 2 + 1), i % 2 == 0 ? "Offtake" : "Injection", i % 3,
        i % 997, i % 1000 < 2 ? "Estimated" : "Read");
  }
  return "Time zone;UTC\n" + text;
}

std::string PricesInJson() {
  std::string text = R"({"currency": "EUR", "results": [)";
  for (int i = 0; i < kRows; ++i) {
    absl::StrAppendFormat(&text, R"(%s{"start":"%s","end":"%s","price":%d.%02d})",
                          i == 0 ? "" : ",", MinuteText("%FT%TZ", i), MinuteText("%FT%TZ", i + 1),
                          i % 300, i % 97);
  }
  return text + "]}";
}

std::string PricesInXml() {
  std::string text = "<a><TimeSeries><Period><start>" + MinuteText("%FT%RZ", 0) + "</start><end>" +
                     MinuteText("%FT%RZ", kRows) + "</end><resolution>PT1M</resolution>";
  for (int i = 0; i < kRows; ++i)
    absl::StrAppendFormat(
        &text, "<Point><position>%d</position><price.amount>%d.%02d</price.amount></Point>\n",
        i + 1, i % 300, i % 97);
  return text + "</Period></TimeSeries></a>";
}

bool ReadsAllRequests(const std::string& text) {
  RequestOptions options;
  absl::LoadTimeZone("Europe/Berlin", &options.read.timezone.emplace());
  const absl::StatusOr<RequestFile> file = ParseRequests(text, options);
  return file.ok() && file->jobs.size() == kRows;
}

template <SeriesKind kKind, size_t kPoints>
bool ReadsAllValues(const std::string& text) {
  const absl::StatusOr<SeriesFile> file = ParseSeries(kKind, text, {});
  return file.ok() && file->series.size() == kPoints;
}

double CpuSeconds(const auto& work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

void Measure(const char* name, const std::string& text, bool (*reads_all)(const std::string&)) {
  const double cutting =
      CpuSeconds([&] { ParseAnyTable(text, ListWanted::kOfValues).IgnoreError(); });
  const double reading = CpuSeconds([&] {
    if (reads_all(text)) return;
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
  using enum gridlevel::SeriesKind;
  files::Measure("slots", files::InSlots(), files::ReadsAllRequests);
  files::Measure("local times and units, unsorted", files::InLocalTimeAndUnsorted(),
                 files::ReadsAllRequests);
  files::Measure("a meter's two registers", files::Registers(),
                 files::ReadsAllValues<kBaseLoad, files::kRows / 2 + 1>);
  files::Measure("prices in JSON", files::PricesInJson(),
                 files::ReadsAllValues<kPrice, files::kRows>);
  files::Measure("prices in XML", files::PricesInXml(),
                 files::ReadsAllValues<kPrice, files::kRows>);
}
