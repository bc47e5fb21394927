#include "client/bridges/mqtt/discovery.h"

#include "absl/strings/str_cat.h"
#include "client/bridges/common/json_input.h"
#include "client/bridges/mqtt/topics.h"

namespace gridlevel::mqtt {
namespace {

struct Entity {
  const char* platform;
  const char* object;
  bridge::Json config;
};

// One message for each, and a text for the time, since older releases know nothing else.
std::vector<Entity> EntitiesOf(const Config& config, const std::string& name) {
  const auto topic = [&](const char* leaf) { return config.TopicOf(name, leaf); };
  return {
      {"text",
       "ready_by",
       {{"name", "Ready by"},
        {"icon", "mdi:clock-end"},
        {"command_topic", topic("set-ready-by")},
        {"state_topic", topic("ready-by")},
        {"pattern", "^([01]?[0-9]|2[0-3]):[0-5][0-9]$"},
        {"min", 4},
        {"max", 5}}},
      {"button",
       "schedule",
       {{"name", "Schedule"},
        {"icon", "mdi:calendar-clock"},
        {"command_topic", topic("button")},
        {"payload_press", "schedule"}}},
      {"button",
       "cancel",
       {{"name", "Cancel"},
        {"icon", "mdi:calendar-remove"},
        {"command_topic", topic("button")},
        {"payload_press", "cancel"}}},
      {"sensor",
       "start",
       {{"name", "Planned start"},
        {"device_class", "timestamp"},
        {"state_topic", topic("booking")},
        {"value_template", "{{ value_json.start }}"}}},
      {"sensor",
       "state",
       {{"name", "State"},
        {"device_class", "enum"},
        {"options", {"idle", "waiting", "scheduled", "running", "done", "cancelled", "failed"}},
        {"state_topic", topic("booking")},
        {"value_template", "{{ value_json.state }}"}}},
      {"sensor",
       "problem",
       {{"name", "Last problem"},
        {"entity_category", "diagnostic"},
        {"state_topic", topic("error")},
        {"value_template", "{{ value_json.message }}"}}},
  };
}

}  // namespace

std::vector<Message> DiscoveryMessages(const Config& config, const std::string& name,
                                       const ApplianceSettings* appliance) {
  // An escape has two hex digits, so "__" cannot come from either part.
  const std::string node =
      absl::StrCat(ToDiscoveryId(config.topic_prefix), "__", ToDiscoveryId(name));
  std::vector<Message> messages;
  for (auto& [platform, object, json] : EntitiesOf(config, name)) {
    messages.push_back(
        {absl::StrCat(config.discovery_prefix, "/", platform, "/", node, "/", object, "/config")});
    if (appliance == nullptr) continue;
    json["unique_id"] = absl::StrCat(node, "__", object);
    json["availability_topic"] = config.status_topic();
    json["device"] = {{"identifiers", bridge::Json::array({node})},
                      {"name", appliance->title},
                      {"manufacturer", "gridlevel"}};
    json["origin"] = {{"name", "gridlevel"}};
    messages.back().payload = bridge::Dump(json);
  }
  return messages;
}

}  // namespace gridlevel::mqtt
