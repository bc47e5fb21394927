#include "tests/fault/traffic.h"

#include <gtest/gtest.h>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "proto/convert.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {
namespace {

constexpr int64_t kMaxRequests = 50'000;

// Reads on, up to the latest event.
absl::Status ReadHistory(const Server& server, const std::string& zone, PromiseChecker& checker) {
  const OperatorClient controller = server.controller();
  const absl::StatusOr<v1::Zone> state = controller.GetZone(zone);
  if (!state.ok()) return state.status();
  checker.set_notice(FromProto(state->settings().notice()));
  v1::WatchEventsRequest watch;
  watch.set_zone(zone);
  watch.set_after_sequence(checker.history().size());
  return controller.Read(watch, [&](const v1::WatchEventsResponse& response) {
    for (const v1::Event& event : response.events())
      EXPECT_EQ(checker.Observe(event), absl::OkStatus());
    return response.sequence() < state->status().sequence();
  });
}

}  // namespace

Traffic::Traffic(const std::vector<std::string>& addresses, const std::vector<std::string>& zones) {
  for (const std::string& zone : zones) {
    accepted_[zone] = 0;
    for (const std::string& address : addresses) {
      meter::Options options{.endpoint = {address},
                             .zone = zone,
                             .min_backoff = absl::Milliseconds(20),
                             .max_backoff = absl::Milliseconds(200)};
      options.on_change = [this, zone](const meter::Booking& booking) {
        const std::scoped_lock lock(mutex_);
        told_[zone].push_back(booking);
      };
      clients_.emplace_back(zone, OrThrow(meter::Client::Create(options)));
    }
  }
  sender_ = std::thread([this] { Send(); });
}

void Traffic::Send() {
  for (int64_t n = 0; n < kMaxRequests && !stopping_; ++n) {
    const auto& [zone, client] = clients_[n % clients_.size()];
    const absl::Time now = absl::Now();
    ++sent_;
    client->Submit({.meter_id = absl::StrCat("meter-", n % (7 * clients_.size())),
                    .request_id = absl::StrCat(n),
                    .release = now,
                    .deadline = now + absl::Seconds(8 + n % 23),
                    .duration = absl::Seconds(1 + n % 4),
                    .power_watts = 1000 + n % 5},
                   [this, &name = zone](const meter::Answer& answer) {
                     if (answer.status.ok()) {
                       const std::scoped_lock lock(mutex_);
                       ++accepted_[name];
                       ++acknowledged_;
                     } else if (!stopping_ || answer.reason) {
                       // Only an outage that outlasts its window may cost a request.
                       EXPECT_TRUE(answer.reason == Reason::kTooLate ||
                                   answer.reason == Reason::kDeadlinePassed)
                           << answer.status;
                     }
                     ++answered_;
                   });
    absl::SleepFor(absl::Milliseconds(3));
  }
}

bool Traffic::MakesProgress() {
  std::unique_lock lock(mutex_);
  const std::map<std::string, int64_t> before = accepted_;
  lock.unlock();
  return Eventually([&] {
    const std::scoped_lock relock(mutex_);
    return std::ranges::all_of(
        before, [&](const auto& zone) { return accepted_[zone.first] >= zone.second + 20; });
  });
}

void Traffic::StopSending() {
  stopping_ = true;
  if (sender_.joinable()) sender_.join();
}

void Traffic::ExpectAllKept(const Server& server) {
  StopSending();
  ASSERT_TRUE(Eventually([&] { return answered_ == sent_; }));
  ExpectAcknowledgedKept(server);
  for (const auto& [zone, accepted] : accepted_) {
    EXPECT_TRUE(Eventually([&, &name = zone] { return server.controller().GetZone(name).ok(); }));
    EXPECT_EQ(std::ssize(server.Bookings(zone)), accepted) << zone;
  }
}

void Traffic::ExpectAcknowledgedKept(const Server& server) {
  std::unique_lock lock(mutex_);
  const auto told = told_;
  lock.unlock();
  ASSERT_EQ(told.size(), accepted_.size());
  for (const auto& [zone, bookings] : told) {
    PromiseChecker checker;
    ASSERT_TRUE(Eventually([&, &name = zone] { return ReadHistory(server, name, checker).ok(); }));
    for (const meter::Booking& booking : bookings) {
      ASSERT_EQ(checker.CheckAcknowledged(booking.meter_id, booking.request_id, booking.start,
                                          booking.sequence),
                absl::OkStatus());
    }
  }
}

v1::Command DayRequest(const std::string& meter_id, const std::string& request_id) {
  v1::Command command;
  v1::PowerRequest& request = *command.mutable_submit()->mutable_request();
  request.set_meter_id(meter_id);
  request.set_request_id(request_id);
  request.mutable_deadline()->set_seconds(86'400);
  request.mutable_duration()->set_seconds(3600);
  request.set_power_watts(1000);
  return command;
}

v1::ConnectRequest MessageOf(const std::vector<v1::Command>& commands, const std::string& zone) {
  v1::ConnectRequest message;
  message.set_zone(zone);
  message.mutable_commands()->Add(commands.begin(), commands.end());
  return message;
}

absl::StatusOr<v1::Answer> AnswerTo(const Server& server, const v1::Command& command,
                                    const std::string& zone) {
  const auto answers = server.Exchange({MessageOf({command}, zone)});
  if (!answers.ok()) return answers.status();
  return answers->at(0);
}

v1::Reason ReasonOf(const absl::StatusOr<v1::Answer>& answer) {
  return OrThrow(answer).rejected().rejection().reason();
}

}  // namespace gridlevel::testing
