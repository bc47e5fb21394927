// How long a neighbour waits while one meter of its zone sends the costliest input that the limits
// allow, beside how long it waits in the quiet zone just before. Each case has a controller of its
// own, with default limits and 1 GB of address space. The last case is an operator's jumps of a
// manual clock, and the others are on the real one.
//
//   fairness_bench [SECONDS [PART_OF_A_NAME]]
//
// It exits with 1 if a p99 passes 100 ms, or if the controller fails.

#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <future>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "proto/convert.h"
#include "server/zone/limits.h"
#include "tests/fault/costly_input.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

constexpr char kZone[] = "shared";
constexpr rlim_t kAddressSpaceBytes = rlim_t{1} << 30;
constexpr double kTargetMilliseconds = 100;
constexpr absl::Duration kPause = absl::Milliseconds(5);  // Between the neighbour's requests.
constexpr int kRequestsPerMessage = 100;  // With the most stages, nearly half the largest message.
// Rounding to slots can lengthen a window, so these stay a little under the limits.
constexpr absl::Duration kLongestWindow = absl::Hours(14 * 24 - 1);
constexpr absl::Duration kMostSlotsOfASecond = absl::Seconds(199'000);
constexpr int kJournalRows = 520;  // More than a resumption reads.
constexpr char kJumps[] = "jumps of the clock by 12 days";
constexpr absl::Duration kJump = absl::Hours(12 * 24);

enum class Then { kNothing, kCancel, kReportStart, kStirOverload, kResume };

struct Case {
  const char* name;
  const char* settings;
  CostlyShape shape;
  int64_t capacity_watts;
  bool longest_prices = false;
  Then then = Then::kNothing;  // What the meter does with each request.
  bool due_together = false;   // All are released in one slot, halfway through the run.
  int further_streams = 0;     // They follow the meter, and never read.
};

constexpr int64_t kNoCapacity = 0;

constexpr CostlyShape kMinutes = {1440, absl::Minutes(1), kLongestWindow};
constexpr CostlyShape kSeconds = {1440, absl::Seconds(1), kMostSlotsOfASecond};
constexpr Case kCases[] = {
    {"1,440 stages, full zone", "", kMinutes, 8000},
    {"600 stages, full zone", "", {600, absl::Minutes(15), kLongestWindow}, 8000},
    {"1,440 stages, peak at alpha 2.5", "policy:'replan' alpha:2.5 objective:OBJECTIVE_PEAK",
     kMinutes, 80'000, true},
    {"1 s slots, g", "", kSeconds, 8000, true},
    {"1 s slots, forecast", "policy:'forecast'", kSeconds, 8000, true},
    {"cancellations", "", {1, absl::Seconds(10), kLongestWindow}, 8000, true, Then::kCancel},
    {"reported starts", "", kMinutes, 8000, false, Then::kReportStart},
    {"an overload in every slot",
     "notice{}",
     {100, absl::Seconds(1), absl::Hours(2)},
     80'000,
     true,
     Then::kStirOverload},
    {"due together: stages",
     "notice{}",
     {1440, absl::Seconds(1), absl::Seconds(1442)},
     kNoCapacity,
     true,
     Then::kNothing,
     true},
    {"due together: long searches",
     "notice{} alpha:2.5",
     {1, absl::Seconds(2100), absl::Seconds(8000)},
     kNoCapacity,
     true,
     Then::kNothing,
     true},
    {"due together: plain",
     "notice{} alpha:2.5",
     {1, absl::Seconds(65), absl::Seconds(149)},
     kNoCapacity,
     true,
     Then::kNothing,
     true},
    {"due together: 100 streams",
     "notice{}",
     {1, absl::Seconds(2), absl::Seconds(4)},
     kNoCapacity,
     false,
     Then::kNothing,
     true,
     99},
    {"resumptions", "", kMinutes, kNoCapacity, false, Then::kResume},
};

struct Waits {
  double Percentile(size_t percent) {
    std::ranges::sort(milliseconds);
    return milliseconds[(milliseconds.size() - 1) * percent / 100];
  }
  void Time(const std::function<void()>& call) {
    const absl::Time began = absl::Now();
    call();
    // One long stall would otherwise be one sample, so the calls that it held back count too.
    for (absl::Duration wait = absl::Now() - began; wait > absl::ZeroDuration(); wait -= kPause) {
      milliseconds.push_back(absl::ToDoubleMilliseconds(wait));
    }
  }

  std::vector<double> milliseconds;
};

struct Neighbour {
  Waits requests;
  Waits reports;
};

Neighbour MeasureNeighbour(const Server& server, const std::string& name, absl::Duration time) {
  const OperatorClient controller = server.controller();
  OpenStream stream(server);
  Neighbour waits;
  int number = 0;
  for (const absl::Time end = absl::Now() + time; absl::Now() < end; absl::SleepFor(kPause)) {
    const v1::Command request = HourRequest(name, ++number, absl::Now(), absl::Hours(8), 1);
    waits.requests.Time([&] {
      stream.Write(MessageOf({request}, kZone));
      if (stream.ReadAnswers().empty()) throw std::runtime_error("no answer: " + server.log());
    });
    waits.reports.Time([&] {
      OrThrow(controller.Call(v1::ListZonesRequest()));
      OrThrow(server.HttpGet("/metrics"));
    });
  }
  return waits;
}

// Sends as fast as the controller reads, until the stream is cancelled.
void SendCostlyInput(const Case& input, absl::Time halfway, OpenStream& stream) {
  if (input.then == Then::kResume) {
    const v1::ConnectRequest message = MessageOf(std::vector(kMaxBatch, ResumptionAfter(0)), kZone);
    while (stream.Write(message)) {
    }
    return;
  }
  for (int number = 0;;) {
    std::vector<v1::Command> commands;
    for (int i = 0; i < kRequestsPerMessage; ++i, ++number) {
      commands.push_back(
          StagedRequest(number, input.due_together ? halfway : absl::Now(), input.shape));
      if (input.then == Then::kCancel) commands.push_back(CancellationOf(number));
      if (input.then == Then::kReportStart) commands.push_back(StartReportOf(number));
    }
    if (input.then == Then::kStirOverload) {
      commands.push_back(StartReportOf(number / kRequestsPerMessage * 2));
      commands.push_back(CancellationOf(number / kRequestsPerMessage * 2 + 1));
    }
    if (!stream.Write(MessageOf(commands, kZone))) return;
  }
}

// Books first, since copies of the acceptances would use up the meter's rate.
std::deque<OpenStream> BookAndFollow(const Server& server, const Case& input, absl::Time release) {
  std::vector<v1::ConnectRequest> messages;
  for (int number = 0; number < Limits().command_burst - input.further_streams; ++number) {
    if (number % kMaxBatch == 0) messages.push_back(MessageOf({}, kZone));
    *messages.back().add_commands() = StagedRequest(number, release, input.shape);
  }
  OrThrow(server.Exchange(messages));
  return OpenFollowers(server, kZone, input.further_streams, server.Status(kZone).sequence());
}

// Leaves out the commands that were refused for their rate, which cost next to nothing.
int CountCarriedOut(OpenStream& stream) {
  int count = 0;
  for (auto answers = stream.ReadAnswers(); !answers.empty(); answers = stream.ReadAnswers()) {
    for (const v1::Answer& answer : answers) {
      count += int{answer.rejected().rejection().reason() != v1::REASON_RATE_LIMITED};
    }
  }
  return count;
}

void LimitAddressSpace(const Server& server) {
  const rlimit limit = {kAddressSpaceBytes, kAddressSpaceBytes};
  if (prlimit(server.pid(), RLIMIT_AS, &limit, nullptr) != 0) {
    throw std::runtime_error("cannot limit the address space");
  }
}

// Returns whether the target is met.
bool PrintRow(const char* name, Neighbour quiet, Neighbour beside, int commands) {
  const double p99 = beside.requests.Percentile(99);
  std::printf("%-32s %9.1f %7.1f %7.1f %7.1f %7.1f %8zu %11.1f %8d\n", name,
              quiet.requests.Percentile(99), beside.requests.Percentile(50), p99,
              beside.requests.Percentile(100), p99 / quiet.requests.Percentile(99),
              beside.requests.milliseconds.size(), beside.reports.Percentile(99), commands);
  return std::max(p99, beside.reports.Percentile(99)) < kTargetMilliseconds;
}

bool MeetsTarget(const Case& input, absl::Duration time) {
  const Server server(Arguments{});
  LimitAddressSpace(server);
  const absl::Duration slot = input.due_together ? absl::Seconds(1) : input.shape.stage_length;
  CreateZone(
      server, kZone,
      absl::StrCat(input.settings, " slot_length{seconds:", absl::ToInt64Seconds(slot), "}"));
  if (input.capacity_watts != kNoCapacity) SetCapacity(server, kZone, input.capacity_watts);
  if (input.longest_prices) SetLongestPrices(server, kZone, absl::Now(), slot);
  if (input.then == Then::kResume) SpreadOverJournal(server, kZone, absl::Now(), kJournalRows);
  const Neighbour quiet = MeasureNeighbour(server, "before", time / 2);

  OpenStream costly(server);
  const absl::Time halfway = absl::Now() + time / 2;
  std::deque<OpenStream> followers;
  if (input.further_streams > 0) followers = BookAndFollow(server, input, halfway);
  auto sent = std::async(std::launch::async, [&] { SendCostlyInput(input, halfway, costly); });
  auto carried_out = std::async(std::launch::async, [&] { return CountCarriedOut(costly); });
  const Neighbour beside = MeasureNeighbour(server, "beside", time);
  costly.Cancel();
  sent.get();
  return PrintRow(input.name, quiet, beside, carried_out.get());
}

// The neighbour is in another zone, since a zone's own commands wait for a jump of its clock.
bool MeetsTargetWhileClockJumps(absl::Duration time) {
  const Server server;
  LimitAddressSpace(server);
  server.AdvanceTo(absl::Now());
  CreateZone(server, kZone, "");
  CreateZone(server, "slow", "slot_length{seconds:1} policy:'forecast'");
  const Neighbour quiet = MeasureNeighbour(server, "before", time / 2);

  const absl::Time end = absl::Now() + time;
  auto jumps = std::async(std::launch::async, [&] {
    int count = 0;
    for (absl::Time now = FromProto(server.Status().now()); absl::Now() < end; now += kJump) {
      const v1::Command late =
          HourRequest(kCostlyMeter, ++count, now + kJump - absl::Hours(24), absl::Hours(12), 1000);
      if (!OrThrow(AnswerTo(server, late, "slow")).has_booking())
        throw std::runtime_error("rejected");
      server.AdvanceTo(now + kJump);
    }
    return count;
  });
  const Neighbour beside = MeasureNeighbour(server, "beside", time);
  return PrintRow(kJumps, quiet, beside, jumps.get());
}

}  // namespace
}  // namespace gridlevel::testing

int main(int argc, char** argv) {
  namespace testing = gridlevel::testing;
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  int seconds = 6;
  if (argc > 3 || (argc > 1 && (!absl::SimpleAtoi(argv[1], &seconds) || seconds < 1))) {
    std::fputs("usage: fairness_bench [SECONDS [PART_OF_A_NAME]]\n", stderr);
    return 2;
  }
  std::printf("%-32s %9s %7s %7s %7s %7s %8s %11s %8s\n", "A neighbour's wait, in ms", "quiet p99",
              "median", "p99", "most", "ratio", "samples", "reports p99", "commands");
  bool all_met = true;
  const absl::Duration time = absl::Seconds(seconds);
  const auto run = [&](const char* name, const std::function<bool()>& meets_target) {
    if (argc > 2 && !absl::StrContains(name, argv[2])) return;
    try {
      all_met &= meets_target();
    } catch (const std::exception& error) {
      std::printf("%-32s failed: %s\n", name, error.what());
      all_met = false;
    }
  };
  for (const testing::Case& input : testing::kCases) {
    run(input.name, [&] { return testing::MeetsTarget(input, time); });
  }
  run(testing::kJumps, [&] { return testing::MeetsTargetWhileClockJumps(time); });
  return all_met ? 0 : 1;
}
