// Lives through a synthetic year in one stored zone, and prints its memory, disk and time per slot
// for each four weeks, as ratios to the second four (the first fill the retention).
//
// usage: year_bench [POLICY] [HOMES]

#include <malloc.h>

#include <cstdio>
#include <ctime>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "core/synthetic/neighbourhood.h"
#include "server/storage/sqlite_store.h"
#include "server/zone/zone.h"
#include "tests/server/support/databases.h"

namespace gridlevel {
namespace {

using testing::Must;

constexpr int kDays = 28;
constexpr int kSlots = kDays * 96;

struct Period {
  double heap_bytes;
  double disk_bytes;
  double cpu_seconds;
};

// Returns how many were accepted.
int64_t LiveThrough(const NeighbourhoodOptions& options, Zone& zone, Store& store) {
  const Neighbourhood made = GenerateNeighbourhood(options);
  const absl::Time begin = absl::FromCivil(options.first_day, absl::UTCTimeZone());
  auto next = made.requests.begin();
  int64_t accepted = 0;
  for (int slot = 1; slot <= kSlots; ++slot) {
    zone.AdvanceTo(begin + slot * absl::Minutes(15));
    for (; next != made.requests.end() && next->request.release <= zone.now(); ++next) {
      accepted += int{
          zone.Submit({next->id, absl::StrCat(options.seed)}, next->request, false).index() == 0};
    }
    const ZoneWrite write = zone.TakeWrite();
    Must(store.Commit({&write, 1}));
  }
  return accepted;
}

void Run(const char* policy, int64_t homes) {
  const TemporaryDirectory directory;
  const std::unique_ptr<Store> store = Must(OpenSqliteStore(directory.Path("")));
  NeighbourhoodOptions options{.homes = homes, .days = kDays};
  Must(store->CreateZone(Zone::Initial("year", {.policy = {Must(ParsePolicy(policy))}},
                                       absl::FromCivil(options.first_day, absl::UTCTimeZone()))));
  const std::unique_ptr<Zone> zone = Must(Zone::Load("year", *store, {}, ClockKind::kManual));

  std::printf("weeks  requests  heap MB  ratio  disk MB  ratio  CPU us/slot  ratio\n");
  Period baseline{};
  for (int period = 1; period <= 13; ++period, ++options.seed, options.first_day += kDays) {
    const std::clock_t began = std::clock();
    const int64_t accepted = LiveThrough(options, *zone, *store);
    const struct mallinfo2 heap = mallinfo2();
    Period used{static_cast<double>(heap.uordblks + heap.hblkhd), 0,
                static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC};
    for (const auto& file : std::filesystem::directory_iterator(directory.Path("")))
      used.disk_bytes += static_cast<double>(file.file_size());
    if (period == 1) continue;
    if (period == 2) baseline = used;
    std::printf("%5d  %8ld  %7.1f  %5.2f  %7.1f  %5.2f  %11.0f  %5.2f\n", 4 * period, accepted,
                used.heap_bytes / 1e6, used.heap_bytes / baseline.heap_bytes, used.disk_bytes / 1e6,
                used.disk_bytes / baseline.disk_bytes, 1e6 * used.cpu_seconds / kSlots,
                used.cpu_seconds / baseline.cpu_seconds);
  }
}

}  // namespace
}  // namespace gridlevel

int main(int argc, char** argv) {
  gridlevel::Run(argc > 1 ? argv[1] : "g", argc > 2 ? std::stoll(argv[2]) : 500);
}
