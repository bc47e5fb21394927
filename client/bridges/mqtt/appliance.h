// A device behind a smart plug. The bridge holds the plug off until the start, switches it on, and
// learns of the end from its power.
//
// It switches off only right after a person's request, or for an operator. Whenever it has lost
// track, it asks the plug first, since someone may have begun the run by hand.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_APPLIANCE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_APPLIANCE_H_

#include <optional>
#include <string>

#include "client/bridges/mqtt/device.h"
#include "client/bridges/mqtt/orders.h"
#include "client/bridges/mqtt/plug_link.h"

namespace gridlevel::mqtt {

class Appliance {
 public:
  Appliance(const Surroundings& around, const ApplianceSettings& settings, Device& device);
  Appliance(const Appliance&) = delete;

  const ApplianceSettings& settings() const { return settings_; }
  PlugLink& plug() { return plug_; }
  std::string ready_by() const;
  // The plug has yet to do as it should.
  bool is_lagging() const { return is_lagging_; }

  // Gives a request the appliance's own load and times, where it names none.
  absl::Status Complete(Order& order) const;

  // Call the device's Update() after these.
  void Schedule();
  void Cancel();
  void SetReadyBy(const std::string& time_of_day);

 private:
  // What is known of one run only while the bridge is up.
  struct Passing {
    std::string run;
    bool has_switched_off = false;
    bool has_warned = false;
    std::optional<absl::Time> switched_on;
    std::optional<absl::Time> idle_since;
  };

  const Run& run() const { return device_.record().run(); }
  Switching& switching() { return *device_.record().mutable_run()->mutable_switching(); }
  bool is_drawing() const;

  void Steer();
  void FollowReadyBy();
  void Hold();
  // Returns whether the plug has obeyed.
  bool SwitchOff();
  void BeginRun();
  void Rebook();
  void Cut();
  void WatchForEnd();

  const Surroundings around_;
  const ApplianceSettings& settings_;
  Device& device_;
  PlugLink plug_;
  Passing passing_;
  bool is_lagging_ = false;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_APPLIANCE_H_
