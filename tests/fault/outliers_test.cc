// One giant request must not spoil the other requests' starts.

#include <gmock/gmock.h>

#include <map>
#include <random>

#include "absl/strings/str_cat.h"
#include "core/model/checker.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

constexpr int64_t kSlotSeconds = 900;
constexpr int64_t kDay = 96;
constexpr int64_t kCarWatts = 7400;
constexpr int64_t kGiantWatts = 7'400'000;

// Times are in slots.
v1::Command Request(const std::string& meter_id, const std::string& request_id, int64_t release,
                    int64_t deadline, int64_t duration, int64_t watts) {
  v1::Command command = DayRequest(meter_id, request_id);
  v1::PowerRequest& request = *command.mutable_submit()->mutable_request();
  request.mutable_release()->set_seconds(release * kSlotSeconds);
  request.mutable_deadline()->set_seconds(deadline * kSlotSeconds);
  request.mutable_duration()->set_seconds(duration * kSlotSeconds);
  request.set_power_watts(watts);
  return command;
}

void Send(const Server& server, const std::vector<v1::Command>& commands) {
  for (const v1::Answer& answer : OrThrow(server.Exchange({MessageOf(commands)}))) {
    EXPECT_TRUE(answer.has_booking()) << answer.ShortDebugString();
  }
}

// Of the cars that are released from `first` on, by the independent checker.
int64_t PeakOfCars(const Server& server, int64_t first = 0) {
  const auto slot = [](const auto& time) { return time.seconds() / kSlotSeconds; };
  Problem problem;
  Schedule starts;
  for (const v1::Booking& booking : server.Bookings()) {
    const v1::PowerRequest& request = booking.request();
    if (booking.meter_id() != "cars" || slot(request.release()) < first) continue;
    problem.jobs.push_back({Slot(slot(request.release())),
                            Slot(slot(request.deadline())),
                            {Slots(slot(request.duration())), Watts(request.power_watts())}});
    starts.emplace_back(slot(booking.start()));
  }
  return OrThrow(CheckSchedule(problem, starts)).peak.value;
}

struct Mistake {
  int64_t day = -1;
  std::vector<v1::Command> commands;
  bool after_the_cars = false;  // Or else it is sent at noon.
};

// 40 cars come each evening. Returns their peak in the nights after `first_day` began.
int64_t PeakOfEvenings(Arguments flags, const Mistake& mistake, int64_t first_day) {
  constexpr int64_t kDays = 6;
  flags.insert(flags.end(), {"--clock", "manual"});
  const Server server(flags);
  std::minstd_rand random(1);
  const auto below = [&](int bound) { return static_cast<int64_t>(random() % bound); };
  for (int64_t day = 0; day < kDays; ++day) {
    server.AdvanceTo(absl::FromUnixSeconds((day * kDay + 48) * kSlotSeconds));
    if (day == mistake.day && !mistake.after_the_cars) Send(server, mistake.commands);
    for (int64_t now = day * kDay + 68; now < day * kDay + 84; now += 4) {
      server.AdvanceTo(absl::FromUnixSeconds(now * kSlotSeconds));
      std::vector<v1::Command> cars;
      for (int car = 0; car < 10; ++car) {
        const int64_t deadline = (day + 1) * kDay + 24 + below(8);
        cars.push_back(
            Request("cars", absl::StrCat(now, "-", car), now, deadline, 5 + below(4), kCarWatts));
      }
      Send(server, cars);
    }
    server.AdvanceTo(absl::FromUnixSeconds((day * kDay + 88) * kSlotSeconds));
    if (day == mistake.day && mistake.after_the_cars) Send(server, mistake.commands);
  }
  server.AdvanceTo(absl::FromUnixSeconds((kDays + 1) * kDay * kSlotSeconds));
  return PeakOfCars(server, first_day * kDay);
}

void ExpectHarmless(const Arguments& flags, const Mistake& mistake) {
  const int64_t clean = PeakOfEvenings(flags, {}, mistake.day + 1);
  EXPECT_LE(PeakOfEvenings(flags, mistake, mistake.day + 1), clean + clean / 10)
      << flags[1] << " on day " << mistake.day << ", against " << clean;
}

v1::Command Giant(int64_t day, int64_t duration, int64_t watts = kGiantWatts) {
  return Request("giant", "g", day * kDay + 90, day * kDay + 124, duration, watts);
}

v1::Command CancelGiant() {
  return FromText<v1::Command>("cancel{meter_id:'giant' request_id:'g'}");
}

TEST(OutliersTest, ForecastForgetsWhatWasCancelled) {
  ExpectHarmless({"--policy", "forecast"}, {2, {Giant(2, 32), CancelGiant()}, true});
  // Too small to be an outlier.
  ExpectHarmless({"--policy", "forecast"},
                 {2, {Giant(2, 32, 18 * kCarWatts), CancelGiant()}, true});
}

TEST(OutliersTest, AGiantThatRanIsNotLearned) {
  for (const int64_t day : {0, 2}) {
    const Mistake brief = {
        day, {Request("giant", "g", day * kDay + 50, day * kDay + 51, 1, kGiantWatts)}};
    ExpectHarmless({"--policy", "replan", "--objective", "peak"}, brief);
    ExpectHarmless({"--policy", "forecast"}, {day, {Giant(day, 32)}, true});
  }
}

TEST(OutliersTest, WaitingGiantsDoNotHurryTheOthersUnderG) {
  for (const int64_t day : {0, 2}) {
    Mistake giants = {day};
    for (const char* id : {"a", "b", "c"}) {
      giants.commands.push_back(Request("giant", id, 0, (day + 12) * kDay, 8, kGiantWatts));
    }
    ExpectHarmless({"--policy", "g"}, giants);
  }
}

TEST(OutliersTest, AtAHighAlphaCarsStayLevelBesideAHugeLoad) {
  for (const char* policy : {"greedy", "replan", "immediate"}) {
    const Server server({"--clock", "manual", "--policy", policy, "--alpha", "10"});
    std::vector<v1::Command> commands = {Request("giant", "g", 4, 9, 4, 1'000'000)};
    for (int car = 0; car < 8; ++car) {
      commands.push_back(Request("cars", absl::StrCat(car), 4, 60, 4, kCarWatts));
    }
    Send(server, commands);
    if (policy == std::string("immediate")) {
      ASSERT_EQ(server.Cli({"reoptimize", "--apply", "--time-limit", "1s"}).exit_status, 0);
    }
    EXPECT_EQ(PeakOfCars(server), kCarWatts) << policy;
  }
}

TEST(MethodTest, NamesAnExactAlgorithmOnlyIfItRan) {
  const Server server({"--clock", "manual", "--policy", "immediate"});
  for (int batch = 0; batch < 8; ++batch) {
    std::vector<v1::Command> twins;
    twins.reserve(1000);
    for (int i = 0; i < 1000; ++i) {
      twins.push_back(Request("cars", absl::StrCat(batch, "-", i), 4, 12, 1, kCarWatts));
    }
    Send(server, twins);
  }
  for (const char* solver : {"e", "auto"}) {
    EXPECT_THAT(server.Cli({"reoptimize", "--solver", solver, "--json"}).output,
                ::testing::ContainsRegex(R"("method": ?"search")"))
        << solver;
  }
}

}  // namespace
}  // namespace gridlevel::testing
