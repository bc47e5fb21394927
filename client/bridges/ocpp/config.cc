#include "client/bridges/ocpp/config.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/meter/ids.h"
#include "runtime/settings/toml_file.h"
#include "runtime/settings/values.h"

namespace gridlevel::ocpp {
namespace {

using settings::Settings;
using settings::TomlFile;

constexpr size_t kMaxChargerIdBytes = 64;  // OCPP allows 48.

absl::StatusOr<std::set<std::string>> Tags(const std::string& text) {
  return std::set<std::string>(
      absl::StrSplit(absl::AsciiStrToUpper(text), absl::ByAnyChar(", "), absl::SkipEmpty()));
}

absl::StatusOr<std::string> Password(const std::string& text) {
  if (text.empty()) return absl::InvalidArgumentError("it is empty");
  return text;
}

std::vector<settings::Option<Config>> CentralSystemOptions() {
  using settings::Count;
  using settings::Into;
  using settings::Text;
  return {
      {"listen", "ADDRESS", "Where chargers connect (default 127.0.0.1:9000)",
       Into(Address::Parse, &Config::listen)},
      {"tls-cert", "FILE", "Serve chargers over TLS, with this certificate chain in PEM",
       Into(Text, &Config::tls_cert)},
      {"tls-key", "FILE", "Its private key, in PEM", Into(Text, &Config::tls_key)},
      {"max-chargers", "COUNT", "Chargers at once (default 10000)",
       Into(Count, &Config::max_chargers)},
      {"max-rate", "COUNT", "Frames a second from one charger (default 20)",
       Into(Count, &Config::max_rate)},
      {"never-delay", "TAGS",
       "Cards whose cars start as soon as there is room, with commas between",
       Into(Tags, &Config::never_delayed_tags)},
  };
}

// After the flags, since each charger begins with the defaults.
absl::Status ReadChargers(const TomlFile& file, Config& config) {
  const toml::table* chargers = file.root()["ocpp"]["chargers"].as_table();
  if (chargers == nullptr) return absl::OkStatus();
  auto options = ChargerOptions();
  options.push_back(
      {.name = "password", .set = settings::Into(Password, &ChargerSettings::password)});
  ChargerSettings charger;
  const Settings bound = Bind(options, charger);
  for (const auto& [name, table] : *chargers) {
    const std::string id(name.str());
    if (!table.is_table()) return file.Fault(name, kHowToWriteCharger);
    if (!IsChargerId(id))
      return file.Fault(name, "a charger's id has 1 to 64 bytes, without control characters");
    if (id.ends_with('*')) return file.Fault(name, "a table is for one charger, not a prefix");
    charger = config.defaults;
    for (const auto& [key, node] : *table.as_table()) {
      if (node.is_table()) return file.Fault(key, kHowToWriteCharger);
      // One charger's booked current must have ended before another's hold does.
      if (key == "hold")
        return file.Fault(key, "hold is the same for all chargers; set it under [ocpp]");
      GRIDLEVEL_TRY(file.Apply(key, node, bound));
    }
    if (const absl::Status checked = CheckCharger(charger); !checked.ok())
      return file.Fault(name, std::string(checked.message()));
    config.has_passwords |= !charger.password.empty();
    config.chargers.emplace(id, charger);
  }
  return absl::OkStatus();
}

absl::Status CheckExposure(const Config& config) {
  if (config.tls_cert.empty() != config.tls_key.empty())
    return absl::InvalidArgumentError("--tls-cert and --tls-key go together");
  if (config.listen.is_loopback() || config.common.insecure) return absl::OkStatus();
  const auto refusal = [&](const std::string& whom) {
    return absl::InvalidArgumentError(absl::StrCat(
        "refusing to listen on ", config.listen.ToString(), " without credentials: give ", whom,
        " a password in the --config file, or pass --insecure"));
  };
  if (!config.has_passwords) return refusal("each charger");
  for (const auto& [id, charger] : config.chargers) {
    if (charger.password.empty()) return refusal("\"" + id + "\"");
  }
  return absl::OkStatus();
}

}  // namespace

const ChargerSettings& Config::SettingsOf(const std::string& charger) const {
  const auto listed = chargers.find(charger);
  return listed == chargers.end() ? defaults : listed->second;
}

bool IsChargerId(const std::string& id) {
  return !id.empty() && id.size() <= kMaxChargerIdBytes && meter::CanSendId(id) &&
         !HasControlCharacter(id);
}

Settings OwnSettings(Config& config) {
  Settings own = Bind(CentralSystemOptions(), config);
  const Settings of_chargers = Bind(ChargerOptions(), config.defaults);
  own.insert(own.end(), of_chargers.begin(), of_chargers.end());
  return own;
}

absl::Status Finish(const TomlFile& file, Config& config) {
  GRIDLEVEL_TRY(CheckCharger(config.defaults));
  GRIDLEVEL_TRY(ReadChargers(file, config));
  return CheckExposure(config);
}

}  // namespace gridlevel::ocpp
