#include "client/bridges/mqtt/plug.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/bridges/common/json_input.h"
#include "runtime/settings/values.h"

namespace gridlevel::mqtt {
namespace {

using bridge::Json;
using bridge::Member;

// A Shelly's answer repeats only the call's id, and gives the state before.
constexpr int kShellyOffCall = 1;
constexpr int kShellyOnCall = 2;
constexpr int kShellyStatusCall = 3;

// Whether a bare word, or a JSON value, says `yes` or `no`.
std::optional<bool> Choice(const Json& value, const char* yes, const char* no) {
  if (value.is_boolean()) return value.get<bool>();
  if (!value.is_string()) return std::nullopt;
  if (absl::EqualsIgnoreCase(value.get<std::string>(), yes)) return true;
  if (absl::EqualsIgnoreCase(value.get<std::string>(), no)) return false;
  return std::nullopt;
}

std::optional<bool> OnOrOff(const Json& value) { return Choice(value, "on", "off"); }
std::optional<bool> OnlineOrNot(const Json& value) { return Choice(value, "online", "offline"); }

std::optional<double> WattsIn(const Json& value) {
  return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

PlugReport ShellySwitch(const Json& status) {
  return {.is_on = OnOrOff(Member(status, "output")), .watts = WattsIn(Member(status, "apower"))};
}

// Zigbee2MQTT has sent both a bare word and an object.
PlugReport ZigbeeAvailability(const Json& value) {
  return {.is_online = OnlineOrNot(value.is_object() ? Member(value, "state") : value)};
}

struct Source {
  std::string topic;
  std::function<PlugReport(const Json&)> read;
};

std::vector<Source> TasmotaSources(const Plug& plug) {
  return {{"stat/" + plug.topic + "/POWER",
           [](const Json& value) { return PlugReport{.is_on = OnOrOff(value)}; }},
          {"tele/" + plug.topic + "/SENSOR",
           [](const Json& value) {
             return PlugReport{.watts = WattsIn(Member(Member(value, "ENERGY"), "Power"))};
           }},
          {"tele/" + plug.topic + "/LWT",
           [](const Json& value) { return PlugReport{OnlineOrNot(value)}; }}};
}

std::string ShellyRelay(const Plug& plug) {
  return absl::StrCat(plug.topic, "/relay/", plug.channel);
}

std::vector<Source> ShellyGen1Sources(const Plug& plug) {
  return {
      {ShellyRelay(plug), [](const Json& value) { return PlugReport{.is_on = OnOrOff(value)}; }},
      {ShellyRelay(plug) + "/power",
       [](const Json& value) { return PlugReport{.watts = WattsIn(value)}; }},
      {plug.topic + "/online", [](const Json& value) { return PlugReport{OnlineOrNot(value)}; }}};
}

std::vector<Source> ShellyGen2Sources(const Plug& plug) {
  const std::string component = absl::StrCat("switch:", plug.channel);
  const auto answer = [](const Json& value) {
    const Json& call = Member(value, "id");
    if (call == kShellyStatusCall) return ShellySwitch(Member(value, "result"));
    const bool is_done =
        !Member(value, "result").is_null() && (call == kShellyOnCall || call == kShellyOffCall);
    return is_done ? PlugReport{.is_on = call == kShellyOnCall} : PlugReport();
  };
  return {
      {plug.topic + "/status/" + component, ShellySwitch},
      {plug.topic + "/events/rpc",
       [component](const Json& value) {
         return ShellySwitch(Member(Member(value, "params"), component));
       }},
      {plug.sender + "/rpc", answer},
      {plug.topic + "/online", [](const Json& value) { return PlugReport{OnlineOrNot(value)}; }}};
}

std::vector<Source> ZigbeeSources(const Plug& plug) {
  const std::string base = plug.topic.substr(0, plug.topic.find('/'));
  return {{plug.topic,
           [](const Json& value) {
             return PlugReport{.is_on = OnOrOff(Member(value, "state")),
                               .watts = WattsIn(Member(value, "power"))};
           }},
          {plug.topic + "/availability", ZigbeeAvailability},
          {base + "/bridge/state", ZigbeeAvailability}};
}

std::vector<Source> SourcesOf(const Plug& plug) {
  if (plug.kind == PlugKind::kTasmota) return TasmotaSources(plug);
  if (plug.kind == PlugKind::kShellyGen1) return ShellyGen1Sources(plug);
  if (plug.kind == PlugKind::kShellyGen2) return ShellyGen2Sources(plug);
  return ZigbeeSources(plug);
}

}  // namespace

absl::StatusOr<PlugKind> ParsePlugKind(const std::string& text) {
  if (text == "tasmota") return PlugKind::kTasmota;
  if (text == "shelly-gen1") return PlugKind::kShellyGen1;
  if (text == "shelly") return PlugKind::kShellyGen2;
  if (text == "zigbee2mqtt") return PlugKind::kZigbee2Mqtt;
  return settings::Expected("tasmota, shelly, shelly-gen1 or zigbee2mqtt", text);
}

std::vector<std::string> Plug::Topics() const {
  std::vector<std::string> topics;
  for (const Source& source : SourcesOf(*this)) topics.push_back(source.topic);
  return topics;
}

Message Plug::Command(bool on) const {
  if (kind == PlugKind::kTasmota) return {"cmnd/" + topic + "/POWER", on ? "ON" : "OFF"};
  if (kind == PlugKind::kShellyGen1) return {ShellyRelay(*this) + "/command", on ? "on" : "off"};
  if (kind == PlugKind::kZigbee2Mqtt)
    return {topic + "/set", bridge::Dump({{"state", on ? "ON" : "OFF"}})};
  return {topic + "/rpc", bridge::Dump({{"id", on ? kShellyOnCall : kShellyOffCall},
                                        {"src", sender},
                                        {"method", "Switch.Set"},
                                        {"params", {{"id", channel}, {"on", on}}}})};
}

Message Plug::Question() const {
  if (kind == PlugKind::kTasmota) return {"cmnd/" + topic + "/POWER", ""};
  if (kind == PlugKind::kShellyGen1) return {topic + "/command", "update"};
  if (kind == PlugKind::kZigbee2Mqtt) return {topic + "/get", R"({"state":""})"};
  return {topic + "/rpc", bridge::Dump({{"id", kShellyStatusCall},
                                        {"src", sender},
                                        {"method", "Switch.GetStatus"},
                                        {"params", {{"id", channel}}}})};
}

PlugReport Plug::Read(const Message& message) const {
  for (const Source& source : SourcesOf(*this)) {
    if (source.topic == message.topic)
      return source.read(bridge::ParseJson(message.payload).value_or(Json(message.payload)));
  }
  return {};
}

}  // namespace gridlevel::mqtt
