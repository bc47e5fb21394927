// The settings of `gridlevel-bridge ocpp`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONFIG_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONFIG_H_

#include <map>
#include <set>
#include <string>

#include "absl/status/statusor.h"
#include "client/bridges/common/common_config.h"
#include "client/bridges/ocpp/charger_settings.h"

namespace gridlevel::ocpp {

struct Config {
  const ChargerSettings& SettingsOf(const std::string& charger) const;

  bridge::CommonConfig common;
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

struct Invocation {
  std::string print;  // If set, the help or version: print it and do nothing else.
  bool check_config = false;
  Config config;
};

absl::StatusOr<Invocation> ParseCommandLine(int argc, const char* const* argv);

// Whether a charger may have this id.
bool IsChargerId(const std::string& id);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CONFIG_H_
