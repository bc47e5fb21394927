// A device behind a smart plug. The bridge holds the plug off until the start, switches it on, and
// learns of the end from its power. It never switches off a run that has begun, unless an operator
// cuts it short.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_APPLIANCE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_APPLIANCE_H_

#include <optional>
#include <string>

#include "client/bridges/mqtt/device.h"
#include "client/bridges/mqtt/orders.h"

namespace gridlevel::mqtt {

class Appliance {
 public:
  Appliance(const Surroundings& around, const ApplianceSettings& settings, Device& device);
  Appliance(const Appliance&) = delete;

  const ApplianceSettings& settings() const { return settings_; }
  std::string ready_by() const;
  // The plug has yet to do as it should.
  bool is_lagging() const { return is_lagging_; }
  int64_t failures() const { return failures_; }

  // Gives a request the appliance's own load and times, where it names none.
  absl::Status Complete(Order& order) const;

  // Call the device's Update() after these.
  void Schedule();
  void Cancel();
  void SetReadyBy(const std::string& time_of_day);
  void OnPlugMessage(const Message& message);
  void OnBrokerChange();

 private:
  const Run& run() const { return device_.record().run(); }
  Switching& switching() { return *device_.record().mutable_run()->mutable_switching(); }
  bool is_reachable() const { return around_.broker.is_up() && plug_.is_online != false; }
  bool is_drawing() const;

  void Steer();
  void Hold();
  void SwitchOn();
  void Rebook();
  void Watch();
  void Fail(absl::Time time, const std::string& reason, const std::string& message);
  // Sends the command, unless it has just done so.
  void Tell(bool on, Broker::OnTaken on_taken = {});

  const Surroundings around_;
  const ApplianceSettings& settings_;
  Device& device_;

  PlugReport plug_;  // The latest of each, since the last command.
  struct Told {
    std::string run;
    bool on;
    absl::Duration at;  // An uptime.
  };
  std::optional<Told> told_;
  bool is_repeated_ = false;  // The run counts as started, but the plug had to be told again.
  std::optional<absl::Time> idle_since_;
  bool is_lagging_ = false;
  int64_t failures_ = 0;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_APPLIANCE_H_
