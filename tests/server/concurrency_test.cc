// The engine and the solver on many threads at once. Debian's gRPC is not built for
// ThreadSanitizer, so this is what it runs: everything behind the services, with no gRPC in
// between.

#include <gtest/gtest.h>

#include <future>

#include "absl/strings/str_cat.h"
#include "server/engine/solving.h"
#include "server/storage/sqlite_store.h"
#include "server/zone/views.h"
#include "tests/server/support/databases.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {
namespace {

constexpr int kZones = 3;
constexpr int kSenders = 4;
constexpr int kRequestsPerSender = 150;

std::string ZoneName(int number) { return absl::StrCat("zone-", number % kZones); }

// One meter's stream, used for one command at a time.
class Stream final : public Subscriber {
 public:
  void Send(v1::ConnectResponse response) override {
    const std::scoped_lock lock(mutex_);
    for (const v1::Update& update : response.updates()) {
      if (update.has_answer()) answer_ = update.answer();
    }
  }
  void Close(const absl::Status&) override {}

  v1::Answer answer() {
    const std::scoped_lock lock(mutex_);
    return answer_;
  }

 private:
  std::mutex mutex_;
  v1::Answer answer_;
};

class EngineTest : public ::testing::Test {
 protected:
  EngineTest() {
    for (int i = 0; i < kZones; ++i) {
      Must(store_->CreateZone(Zone::Initial(
          ZoneName(i), {.policy = {PolicyKind::kReplan}, .notice = {}}, clock_.Now())));
      engine_.Host(ZoneName(i));
    }
  }

  // Sends each request until it is answered, as a meter does.
  std::vector<std::pair<std::string, v1::Booking>> Send(int sender) {
    const auto stream = std::make_shared<Stream>();
    const Identity caller{Role::kOperator};
    std::vector<std::pair<std::string, v1::Booking>> acknowledged;
    for (int n = 0; n < kRequestsPerSender; ++n) {
      v1::ConnectRequest message;
      v1::PowerRequest& request = *message.add_commands()->mutable_submit()->mutable_request();
      request.set_meter_id(absl::StrCat("meter-", sender % 2));
      request.set_request_id(absl::StrCat(sender, "-", n));
      request.mutable_deadline()->set_seconds(absl::ToUnixSeconds(clock_.Now()) + 86'400);
      request.mutable_duration()->set_seconds(900 * (1 + n % 7));
      request.set_power_watts(1000 + n);
      const auto execute = [&](LiveZone& live) {
        live.feed.Execute(message, 0, caller, stream, std::chrono::steady_clock::now());
        if (n % 10 == 0) live.feed.Unsubscribe(stream.get());
        if (n % 10 == 0)
          live.feed.Execute(message, 0, caller, stream, std::chrono::steady_clock::now());
        return absl::OkStatus();
      };
      for (int attempt = 0; !engine_.Call(ZoneName(n), execute).ok(); ++attempt) {
        if (attempt == 10'000) throw std::runtime_error("never served again");
        absl::SleepFor(absl::Milliseconds(5));
      }
      acknowledged.emplace_back(ZoneName(n), stream->answer().booking());
      ++sent_;
    }
    return acknowledged;
  }

  void Disturb(int round) {
    clock_.AdvanceTo(clock_.Now() + absl::Minutes(15));
    v1::ReoptimizeRequest request;
    request.set_zone(ZoneName(round));
    request.set_apply(true);
    request.set_work_limit(30'000);
    // It may meet a zone that is away.
    reoptimizer_
        .Run(
            request, [] { return false; }, [](const v1::ReoptimizeResponse&) { return true; })
        .IgnoreError();
    EXPECT_FALSE(metrics_.Render(true, {}).empty());
    if (round % 5 == 1) engine_.NoteStorage(absl::UnavailableError("a failure for the test"));
    if (round % 3 != 0) return;
    engine_.Release({ZoneName(round / 3)});
    engine_.Host(ZoneName(round / 3));
  }

  const TemporaryDirectory directory_;
  const std::unique_ptr<Store> store_ = Must(OpenSqliteStore(directory_.Path("")));
  Clock clock_{ClockKind::kManual};
  Metrics metrics_;
  Engine engine_{*store_, clock_, metrics_, {}};
  Reoptimizer reoptimizer_{engine_, metrics_, {}};
  HindsightJudge hindsight_{engine_, clock_};
  std::atomic<int> sent_ = 0;
};

TEST_F(EngineTest, KeepsItsPromisesWhileEverythingHappensAtOnce) {
  std::vector<std::future<std::vector<std::pair<std::string, v1::Booking>>>> senders;
  senders.reserve(kSenders);
  for (int i = 0; i < kSenders; ++i)
    senders.push_back(std::async(std::launch::async, [this, i] { return Send(i); }));
  for (int round = 0; round < 20; ++round) {
    const absl::Time give_up = absl::Now() + absl::Seconds(60);
    while (sent_ < round * kSenders * kRequestsPerSender / 20 && absl::Now() < give_up)
      absl::SleepFor(absl::Milliseconds(1));
    Disturb(round);
  }
  for (auto& sender : senders) sender.wait();
  for (const std::string& zone : engine_.Zones()) engine_.Release({zone});

  std::map<std::string, PromiseChecker> checkers;
  for (int i = 0; i < kZones; ++i) {
    const auto zone = Must(Zone::Load(ZoneName(i), *store_, {}, ClockKind::kManual));
    PromiseChecker& checker = checkers[ZoneName(i)];
    while (checker.history().size() < zone->journal().last_sequence()) {
      v1::WatchEventsResponse events;
      Must(ReadEvents(*zone, checker.history().size(), &events));
      for (const v1::Event& event : events.events())
        ASSERT_EQ(checker.Observe(event), absl::OkStatus());
    }
    EXPECT_EQ(checker.bookings().size(), kSenders * kRequestsPerSender / kZones);
  }
  for (auto& sender : senders) {
    for (const auto& [zone, booking] : sender.get()) {
      ASSERT_EQ(checkers[zone].CheckAcknowledged(booking.meter_id(), booking.request_id(),
                                                 absl::FromUnixSeconds(booking.start().seconds()),
                                                 booking.sequence()),
                absl::OkStatus());
    }
  }
}

}  // namespace
}  // namespace gridlevel::testing
