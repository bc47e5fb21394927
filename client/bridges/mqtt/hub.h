// The MQTT bridge as a whole: it hands each message to the device, appliance or feed that it is
// for.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_HUB_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_HUB_H_

#include <memory>

#include "client/bridges/mqtt/config.h"

namespace gridlevel::mqtt {

// `config` must outlive the result.
absl::StatusOr<std::unique_ptr<bridge::Bridge>> StartHub(bridge::Loop& loop, const Config& config);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_HUB_H_
