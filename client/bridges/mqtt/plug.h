// The topics and payloads of smart plugs.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_PLUG_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_PLUG_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/bridges/mqtt/broker.h"

namespace gridlevel::mqtt {

enum class PlugKind { kTasmota, kShellyGen1, kShellyGen2, kZigbee2Mqtt };

absl::StatusOr<PlugKind> ParsePlugKind(const std::string& text);

// What one message says of a plug, which may be nothing.
struct PlugReport {
  std::optional<bool> is_online;
  std::optional<bool> is_on;
  std::optional<double> watts;
};

struct Plug {
  std::vector<std::string> Topics() const;
  Message Command(bool on) const;
  // Has the plug say whether it is on.
  Message Question() const;
  PlugReport Read(const Message& message) const;

  PlugKind kind = PlugKind::kTasmota;
  std::string topic;
  int channel = 0;
  std::string sender;  // Under which topic of the bridge's it may answer.
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_PLUG_H_
