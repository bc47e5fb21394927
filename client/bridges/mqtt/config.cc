#include "client/bridges/mqtt/config.h"

#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/bridges/mqtt/price_feed.h"
#include "client/bridges/mqtt/topics.h"
#include "core/text/moment.h"
#include "runtime/settings/values.h"

namespace gridlevel::mqtt {
namespace {

using settings::Bind;
using settings::Into;
using settings::Switch;
using settings::Text;
using settings::TomlFile;

constexpr size_t kMaxDeviceNameBytes = 64;  // The rest of a meter's id is for the prefix.

absl::StatusOr<absl::TimeZone> TimeZoneNamed(const std::string& text) {
  absl::TimeZone zone;
  if (!text.empty() && absl::LoadTimeZone(text, &zone)) return zone;
  return settings::Expected("a time zone, such as Europe/Berlin", text);
}

absl::StatusOr<absl::Duration> Wait(const std::string& text) {
  GRIDLEVEL_TRY_ASSIGN(const absl::Duration length, settings::Length(text));
  if (length >= absl::Seconds(1)) return length;
  return settings::Expected("at least 1s", text);
}

absl::StatusOr<int> RelayNumber(const std::string& text) {
  int channel = 0;
  if (absl::SimpleAtoi(text, &channel) && channel >= 0) return channel;
  return settings::Expected("a relay's number, from 0", text);
}

std::vector<settings::Option<BrokerSettings>> BrokerOptions() {
  return {
      {"broker", "ADDRESS", "The MQTT broker (default 127.0.0.1:1883)",
       Into(Address::Parse, &BrokerSettings::address)},
      {"broker-tls", "", "Use TLS to the broker, and trust the system's authorities",
       Into(Switch, &BrokerSettings::tls)},
      {"broker-ca", "FILE", "Use TLS to the broker, and trust this authority",
       Into(Text, &BrokerSettings::ca_file)},
      {"broker-cert", "FILE", "A client certificate for the broker",
       Into(Text, &BrokerSettings::cert_file)},
      {"broker-key", "FILE", "That certificate's private key",
       Into(Text, &BrokerSettings::key_file)},
      {"username", "TEXT", "The user name at the broker", Into(Text, &BrokerSettings::username)},
      {"password", "TEXT", "Its password; other users of the host can see a flag",
       Into(bridge::SecretText, &BrokerSettings::password)},
      {"password-file", "FILE", "Holds that password",
       Into(bridge::SecretFile, &BrokerSettings::password)},
      {"client-id", "TEXT", "The client id at the broker (default: the topic prefix, and -bridge)",
       Into(bridge::Id, &BrokerSettings::client_id)},
  };
}

std::vector<settings::Option<Config>> HubOptions() {
  return {
      {"zone", "NAME", "The devices' zone (default default)", Into(bridge::Id, &Config::zone)},
      {"topic-prefix", "TOPIC", "Begins the bridge's own topics (default gridlevel)",
       Into(Topic, &Config::topic_prefix)},
      {"timezone", "NAME", "For times such as 07:00 (default: the host's)",
       Into(TimeZoneNamed, &Config::timezone)},
      {"max-age", "DURATION", "How old a request may be when the zone gets it (default 5m)",
       Into(Wait, &Config::max_age)},
      {"max-devices", "COUNT", "Devices with a booking at once (default 1000)",
       Into(settings::Count, &Config::max_devices)},
      {"discovery", "", "Announce appliances to Home Assistant (default true)",
       Into(Switch, &Config::discovery)},
      {"discovery-prefix", "TOPIC", "Home Assistant's prefix for that (default homeassistant)",
       Into(Topic, &Config::discovery_prefix)},
      {"prices-topic", "TOPIC", "Where lists of prices come; it may have wildcards",
       Into(TopicFilter, &Config::prices_topic)},
      {"prices-unit", "UNIT", "Their unit, such as EUR/MWh or ct/kWh",
       Into(Text, &Config::prices_unit)},
  };
}

absl::Status ApplyTable(const TomlFile& file, const toml::table& table,
                        const settings::Settings& keys, const char* how_to_write) {
  for (const auto& [key, node] : table) {
    if (node.is_table()) return file.Fault(key, how_to_write);
    GRIDLEVEL_TRY(file.Apply(key, node, keys));
  }
  return absl::OkStatus();
}

absl::Status CheckAppliance(const ApplianceSettings& appliance, const toml::table& table) {
  const Plug& plug = appliance.plug;
  if (!table.contains("plug") || plug.topic.empty())
    return absl::InvalidArgumentError("an appliance needs plug and topic");
  const bool is_shelly = plug.kind == PlugKind::kShellyGen1 || plug.kind == PlugKind::kShellyGen2;
  if (plug.channel != 0 && !is_shelly)
    return absl::InvalidArgumentError("only a Shelly has channels");
  const bool has_base = plug.kind == PlugKind::kShellyGen1 || plug.kind == PlugKind::kZigbee2Mqtt;
  if (has_base && plug.topic.find('/') == std::string::npos)
    return absl::InvalidArgumentError(
        "topic must be the whole of it, such as shellies/ID or zigbee2mqtt/NAME");
  return appliance.load.ToRequest().status();
}

absl::Status ReadAppliance(const TomlFile& file, const toml::key& name, const toml::table& table,
                           Config& config) {
  const std::string id(name.str());
  ApplianceSettings appliance{.title = id, .plug = {.sender = config.TopicOf(id, "plug")}};
  settings::Settings keys = Bind<ApplianceSettings>(
      {{.name = "name", .set = Into(bridge::Id, &ApplianceSettings::title)},
       {.name = "ready-by", .set = Into(TimeOfDay, &ApplianceSettings::ready_by)},
       {.name = "after", .set = Into(TimeOfDay, &ApplianceSettings::after)},
       {.name = "idle-power", .set = Into(settings::Power, &ApplianceSettings::idle_power)},
       {.name = "idle-time", .set = Into(Wait, &ApplianceSettings::idle_time)}},
      appliance);
  const settings::Settings of_plug =
      Bind<Plug>({{.name = "plug", .set = Into(ParsePlugKind, &Plug::kind)},
                  {.name = "topic", .set = Into(Topic, &Plug::topic)},
                  {.name = "channel", .set = Into(RelayNumber, &Plug::channel)}},
                 appliance.plug);
  for (const settings::Settings& more : {of_plug, Bind(LoadOptions(), appliance.load)})
    keys.insert(keys.end(), more.begin(), more.end());
  GRIDLEVEL_TRY(ApplyTable(file, table, keys, kHowToWriteAppliance));
  if (const absl::Status checked = CheckAppliance(appliance, table); !checked.ok())
    return file.Fault(name, std::string(checked.message()));
  for (const auto& [other_id, other] : config.appliances) {
    if (other.plug.topic == appliance.plug.topic && other.plug.channel == appliance.plug.channel)
      return file.Fault(name, "\"" + other_id + "\" has the same plug");
  }
  config.appliances.emplace(id, appliance);
  return absl::OkStatus();
}

absl::Status SetReadingUnit(const std::string& unit, ReadingSettings& meter) {
  const std::string lower = absl::AsciiStrToLower(unit);
  if (!std::set<std::string>{"w", "kw", "wh", "kwh"}.contains(lower))
    return settings::Expected("W, kW, Wh or kWh", unit);
  meter.scale = lower.starts_with('k') ? 1000 : 1;
  meter.is_counter = lower.ends_with('h');
  return absl::OkStatus();
}

absl::Status ReadMeter(const TomlFile& file, const toml::key& name, const toml::table& table,
                       Config& config) {
  ReadingSettings meter;
  settings::Settings keys = Bind<ReadingSettings>(
      {{.name = "unit", .set = SetReadingUnit},
       {.name = "other-load-only", .set = Into(Switch, &ReadingSettings::other_load_only)}},
      meter);
  for (const auto& [prefix, source] :
       {std::pair("", &meter.import), std::pair("export-", &meter.exported)}) {
    const settings::Settings more = Bind<ReadingSource>(
        {{.name = absl::StrCat(prefix, "topic"), .set = Into(Topic, &ReadingSource::topic)},
         {.name = absl::StrCat(prefix, "field"), .set = Into(Text, &ReadingSource::field)}},
        *source);
    keys.insert(keys.end(), more.begin(), more.end());
  }
  GRIDLEVEL_TRY(ApplyTable(file, table, keys, kHowToWriteReadings));
  if (meter.import.topic.empty() || meter.scale == 0)
    return file.Fault(name, "a meter needs topic and unit");
  if (meter.exported.topic.empty() && !meter.exported.field.empty())
    meter.exported.topic = meter.import.topic;
  config.readings.emplace(name.str(), meter);
  return absl::OkStatus();
}

absl::Status ReadTables(const TomlFile& file, const char* group, const char* how_to_write,
                        decltype(ReadMeter) read, Config& config) {
  const toml::table* tables = file.root()["mqtt"][group].as_table();
  if (tables == nullptr) return absl::OkStatus();
  for (const auto& [name, node] : *tables) {
    if (!node.is_table()) return file.Fault(name, how_to_write);
    if (const absl::Status checked = CheckDeviceName(std::string(name.str())); !checked.ok())
      return file.Fault(name, std::string(checked.message()));
    GRIDLEVEL_TRY(read(file, name, *node.as_table(), config));
  }
  return absl::OkStatus();
}

absl::Status CheckBroker(const BrokerSettings& broker, bool insecure) {
  if (broker.cert_file.empty() != broker.key_file.empty())
    return absl::InvalidArgumentError("--broker-cert and --broker-key go together");
  for (const std::string& path : {broker.ca_file, broker.cert_file, broker.key_file})
    GRIDLEVEL_TRY(bridge::CheckReadable(path));
  if (!broker.password.is_set()) return absl::OkStatus();
  if (broker.username.empty()) return absl::InvalidArgumentError("a password needs --username");
  if (!broker.uses_tls() && !broker.address.is_loopback() && !insecure) {
    return absl::InvalidArgumentError(
        absl::StrCat("the password would travel to ", broker.address.ToString(),
                     " unencrypted; give --broker-tls or --broker-ca, or pass --insecure"));
  }
  return broker.password.Read().status();
}

}  // namespace

std::string Config::TopicOf(const std::string& device, const std::string& leaf) const {
  return absl::StrCat(topic_prefix, "/", ToLevel(device), "/", leaf);
}

settings::Settings OwnSettings(Config& config) {
  settings::Settings own = Bind(BrokerOptions(), config.broker);
  const settings::Settings more = Bind(HubOptions(), config);
  own.insert(own.end(), more.begin(), more.end());
  return own;
}

absl::Status Finish(const TomlFile& file, Config& config) {
  GRIDLEVEL_TRY(ReadTables(file, "appliances", kHowToWriteAppliance, ReadAppliance, config));
  GRIDLEVEL_TRY(ReadTables(file, "readings", kHowToWriteReadings, ReadMeter, config));
  if (config.broker.client_id.empty()) config.broker.client_id = config.topic_prefix + "-bridge";
  if (config.prices_topic.empty() != config.prices_unit.empty())
    return absl::InvalidArgumentError("--prices-topic and --prices-unit go together");
  if (!config.prices_unit.empty()) GRIDLEVEL_TRY(CheckPriceUnit(config.prices_unit));
  return CheckBroker(config.broker, config.common.insecure);
}

absl::Status CheckDeviceName(const std::string& name) {
  if (name.size() <= kMaxDeviceNameBytes && bridge::Id(name).ok() && Topic(ToLevel(name)).ok())
    return absl::OkStatus();
  return absl::InvalidArgumentError("a name has 1 to 64 bytes, without control characters");
}

absl::StatusOr<std::string> TimeOfDay(const std::string& text) {
  if (const std::optional<int64_t> seconds = ParseTimeOfDay(text))
    return absl::FormatTime("%H:%M", absl::FromUnixSeconds(*seconds), absl::UTCTimeZone());
  return settings::Expected("a time of day, such as 07:00", text);
}

}  // namespace gridlevel::mqtt
