// Names in topics. Whatever a device is called, its name stays one level, and no wildcard.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_TOPICS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_TOPICS_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"

namespace gridlevel::mqtt {

// With %XX for the characters that mean something in a topic, and for % itself.
std::string ToLevel(const std::string& name);
// Nothing unless ToLevel() gives that level, so that no name has two.
std::optional<std::string> FromLevel(const std::string& level);

// Only letters, digits, - and _, as Home Assistant's discovery needs. No two texts give the same.
std::string ToDiscoveryId(const std::string& text);

// Parsers for settings. A filter may have wildcards.
absl::StatusOr<std::string> Topic(const std::string& text);
absl::StatusOr<std::string> TopicFilter(const std::string& text);

bool Matches(const std::string& filter, const std::string& topic);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_TOPICS_H_
