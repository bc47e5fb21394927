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
  Address http;  // Each bridge has a port of its own.
  std::string viewers;
  std::optional<bool> public_http;  // By default, only on loopback.
  bool insecure = false;
  std::string data_dir = "gridlevel-bridge-data";
  std::string log_level = "info";
};

std::vector<settings::Option<CommonConfig>> CommonOptions(const CommonConfig& defaults);

// For a setting that names a zone, a circuit or the like.
absl::StatusOr<std::string> Id(const std::string& text);

// Reads the files that `config` names, and touches no network.
absl::Status CheckCommon(const CommonConfig& config);

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_COMMON_CONFIG_H_
