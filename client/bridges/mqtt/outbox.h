// What the bridge tells devices: their bookings, and their problems.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_OUTBOX_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_OUTBOX_H_

#include <cstdint>
#include <optional>
#include <string>

#include "client/bridges/common/log_throttle.h"
#include "client/bridges/mqtt/config.h"

namespace gridlevel::mqtt {

struct BookingView {
  bool operator==(const BookingView&) const = default;

  std::string id;
  std::string state;
  std::string failure;
  bool is_firm = false;
  std::optional<absl::Time> start;
  std::optional<absl::Time> end;
  std::optional<absl::Time> deadline;
};

struct Problem {
  std::string id;      // The request's, if it is known.
  std::string reason;  // For programs.
  std::string message;
  std::optional<absl::Time> earliest_deadline;
};

Problem ProblemOf(const std::string& id, const v1::Rejection& rejection);

class Outbox {
 public:
  Outbox(const Config& config, Broker& broker) : config_(config), broker_(broker) {}

  void Show(const std::string& device, const BookingView& booking, Broker::OnTaken on_taken);
  void Withdraw(const std::string& device);
  void Tell(const std::string& device, const Problem& problem);
  void TellFailure(const std::string& device, const Problem& problem) {
    ++failures_;
    Tell(device, problem);
  }
  // For a message whose topic names no device, or whose sender takes no answer.
  void Note(const std::string& topic, const std::string& cause);
  // `level` is as a topic had it, and need be no device's name.
  void TellLevel(const std::string& level, const Problem& problem);

  int64_t problems() const { return problems_; }
  int64_t failures() const { return failures_; }

 private:
  const Config& config_;
  Broker& broker_;
  bridge::LogThrottle throttle_;
  int64_t problems_ = 0;
  int64_t failures_ = 0;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_OUTBOX_H_
