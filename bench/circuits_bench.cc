// How fast a zone admits requests when each of 20,000 homes has a fuse of its own, on 100 feeders,
// against the same zone without circuits. The requests are synthetic. Times are CPU times of the
// zone alone, with its writes encoded but not stored, each the least of five runs.
//
// usage: circuits_bench [POLICY]

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <limits>
#include <random>

#include "absl/strings/str_cat.h"
#include "server/zone/zone.h"
#include "tests/server/support/databases.h"

namespace gridlevel {
namespace {

using testing::Must;

constexpr int kHomes = 20'000;
constexpr int kFeeders = 100;
constexpr int kRequests = 5 * kHomes;
constexpr int kRequestsPerWrite = 100;
constexpr Fuse kHomeFuse{Watts(17'000)};
constexpr Fuse kFeederFuse{Watts(700'000)};

struct Wanted {
  std::string meter_id;
  std::string request_id;
  TimedRequest request;
};

struct Case {
  const char* name;
  std::vector<Circuit> circuits;
  Fuse meter_fuse;
  double seconds = std::numeric_limits<double>::infinity();
  int64_t accepted = 0;
};

std::string Feeder(int feeder) { return absl::StrCat("feeder-", feeder); }
std::string Home(int home) { return absl::StrCat(Feeder(home % kFeeders), "/", home); }

// Over a day, with windows of 8 to 24 hours.
std::vector<Wanted> Requests() {
  std::mt19937_64 random(1);
  const auto draw = [&](int low, int high) {
    return low + static_cast<int>(random() % (high - low + 1));
  };
  std::vector<Wanted> all;
  for (int i = 0; i < kRequests; ++i) {
    const absl::Time release = absl::UnixEpoch() + absl::Hours(24) * i / kRequests;
    TimedRequest request{release,
                         release + absl::Hours(draw(8, 24)),
                         {{absl::Minutes(15 * draw(1, 16)), Watts(draw(1000, 7400))}}};
    request.phases = OnlyPhase(draw(1, kPhaseCount));
    all.push_back({Home(draw(0, kHomes - 1)), absl::StrCat(i), request});
  }
  return all;
}

std::vector<Circuit> Feeders(const Fuse& fuse) {
  std::vector<Circuit> circuits(kFeeders);
  for (int i = 0; i < kFeeders; ++i)
    circuits[i] = {.name = Feeder(i), .fuse = fuse, .meters = {Feeder(i) + "/*"}};
  return circuits;
}

std::vector<Circuit> FeedersAndHomes() {
  std::vector<Circuit> circuits = Feeders(kFeederFuse);
  for (int i = 0; i < kHomes; ++i)
    circuits.push_back(
        {.name = Home(i), .parent = Feeder(i % kFeeders), .fuse = kHomeFuse, .meters = {Home(i)}});
  return circuits;
}

void Measure(const std::vector<Wanted>& requests, PolicyKind policy, Case& one) {
  testing::TestStore store(testing::StoreKind::kSqlite);
  store.Create(
      Zone::Initial("town", {.policy = {policy}, .meter_fuse = one.meter_fuse}, absl::UnixEpoch()));
  const std::unique_ptr<Zone> zone = Must(Zone::Load("town", *store, {}, ClockKind::kManual));
  Must(zone->SetCircuits(one.circuits));
  zone->TakeWrite();
  one.accepted = 0;
  const std::clock_t began = std::clock();
  for (int i = 0; i < kRequests; ++i) {
    const auto& [meter_id, request_id, request] = requests[i];
    if (i % kRequestsPerWrite == 0) {
      zone->AdvanceTo(request.release);
      zone->TakeWrite();
    }
    one.accepted += zone->Submit({meter_id, request_id}, request, false).index() == 0 ? 1 : 0;
  }
  one.seconds = std::min(one.seconds, static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC);
}

void Run(PolicyKind policy) {
  std::vector<Case> cases = {{"no circuits"},
                             {"a circuit for each home", FeedersAndHomes()},
                             {"meter capacity", Feeders(kFeederFuse), kHomeFuse},
                             {"the same, for each phase",
                              Feeders({.phase_capacity = Watts(240'000)}),
                              {.phase_capacity = Watts(7400)}}};
  const std::vector<Wanted> requests = Requests();
  for (int run = 0; run < 5; ++run) {
    for (Case& one : cases) Measure(requests, policy, one);
  }
  std::printf("%-26s %9s %12s %22s\n", "100,000 requests", "accepted", "requests/s",
              "rate/without circuits");
  for (const Case& one : cases)
    std::printf("%-26s %9ld %12.0f %22.2f\n", one.name, one.accepted, kRequests / one.seconds,
                cases[0].seconds / one.seconds);
}

}  // namespace

}  // namespace gridlevel

int main(int argc, char** argv) {
  gridlevel::Run(gridlevel::testing::Must(gridlevel::ParsePolicy(argc > 1 ? argv[1] : "g")));
}
