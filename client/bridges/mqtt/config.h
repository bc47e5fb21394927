// The settings of `gridlevel-bridge mqtt`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_CONFIG_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_CONFIG_H_

#include <map>
#include <string>

#include "client/bridges/common/command.h"
#include "client/bridges/mqtt/broker.h"
#include "client/bridges/mqtt/load_text.h"
#include "client/bridges/mqtt/plug.h"
#include "core/model/units.h"

namespace gridlevel::mqtt {

struct ApplianceSettings {
  std::string title;
  Plug plug;
  LoadText load;
  std::string ready_by = "07:00";
  std::string after;
  Watts idle_power{5};
  // A dishwasher can draw next to nothing for a quarter of an hour as it dries.
  absl::Duration idle_time = absl::Minutes(20);
};

// Where a number stands.
struct ReadingSource {
  std::string topic;
  std::string field;  // Keys with dots between them. Empty if the payload is the number.
};

struct ReadingSettings {
  ReadingSource import;
  ReadingSource exported;  // Without a topic if there is none.
  double scale = 0;        // To watts or watt-hours.
  bool is_counter = false;
  bool other_load_only = false;
};

struct Config {
  // For a device's own topics, such as "booking".
  std::string TopicOf(const std::string& device, const std::string& leaf) const;
  std::string status_topic() const { return topic_prefix + "/status"; }

  bridge::CommonConfig common{.http = {"127.0.0.1", 9466}};
  BrokerSettings broker;
  std::string zone = "default";
  std::string topic_prefix = "gridlevel";
  bool discovery = true;
  std::string discovery_prefix = "homeassistant";
  absl::TimeZone timezone = absl::LocalTimeZone();
  absl::Duration max_age = absl::Minutes(5);
  int64_t max_devices = 1000;
  std::string prices_topic;
  std::string prices_unit;

  std::map<std::string, ApplianceSettings> appliances;
  std::map<std::string, ReadingSettings> readings;
};

inline constexpr char kHowToWriteAppliance[] =
    "write an appliance as [mqtt.appliances.NAME], and put a name with a dot in quotes";
inline constexpr char kHowToWriteReadings[] =
    "write a meter as [mqtt.readings.NAME], and put a name with a dot in quotes";

settings::Settings OwnSettings(Config& config);
// Reads the tables of appliances and readings, and checks the whole.
absl::Status Finish(const settings::TomlFile& file, Config& config);

absl::Status CheckDeviceName(const std::string& name);
// "7:30am" and "07:30:00" both give "07:30".
absl::StatusOr<std::string> TimeOfDay(const std::string& text);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_CONFIG_H_
