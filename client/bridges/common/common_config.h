// The settings that every bridge has: its controller, its credentials there, and its HTTP port.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMON_CONFIG_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMON_CONFIG_H_

#include <optional>
#include <string>
#include <vector>

#include "client/meter/endpoint.h"
#include "runtime/net/address.h"
#include "runtime/settings/option.h"

namespace gridlevel::bridge {

struct CommonConfig {
  Endpoint controller;
  std::string meter_prefix;
  Address http{"127.0.0.1", 9465};
  std::string viewers;
  std::optional<bool> public_http;  // By default, only on loopback.
  bool insecure = false;
  std::string data_dir = "gridlevel-bridge-data";
  std::string log_level = "info";
};

std::vector<settings::Option<CommonConfig>> CommonOptions();

// Reads the files that `config` names, and touches no network.
absl::Status CheckCommon(const CommonConfig& config);

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMON_CONFIG_H_
