// The settings of `gridlevel-bridge ocpp`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONFIG_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONFIG_H_

#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "client/bridges/common/command.h"
#include "client/bridges/ocpp/charger_settings.h"

namespace gridlevel::ocpp {

struct Config {
  const ChargerSettings& SettingsOf(const std::string& charger) const;

  bridge::CommonConfig common{.http = {"127.0.0.1", 9465}};
  Address listen{"127.0.0.1", 9000};
  std::string tls_cert;
  std::string tls_key;
  int64_t max_chargers = 10'000;
  int64_t max_rate = 20;
  std::set<std::string> never_delayed_tags;  // In capitals, since OCPP's tags know no case.

  ChargerSettings defaults;
  std::map<std::string, ChargerSettings> chargers;
  // Once any charger has a password, only those that are listed may connect.
  bool has_passwords = false;
};

inline constexpr char kHowToWriteCharger[] =
    "write a charger as [ocpp.chargers.ID], and put an id with a dot in quotes";

settings::Settings OwnSettings(Config& config);
// Reads the chargers' tables, and checks the whole.
absl::Status Finish(const settings::TomlFile& file, Config& config);

// Whether a charger may have this id.
bool IsChargerId(const std::string& id);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONFIG_H_
