// The messages by which Home Assistant discovers an appliance.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_DISCOVERY_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_DISCOVERY_H_

#include <string>
#include <vector>

#include "client/bridges/mqtt/config.h"

namespace gridlevel::mqtt {

// To be retained. With a null `appliance` they are empty, which removes it.
std::vector<Message> DiscoveryMessages(const Config& config, const std::string& name,
                                       const ApplianceSettings* appliance);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_DISCOVERY_H_
