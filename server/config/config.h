// The server's settings. A flag beats the environment, which beats the configuration file.

#ifndef GRIDLEVEL_SERVER_CONFIG_CONFIG_H_
#define GRIDLEVEL_SERVER_CONFIG_CONFIG_H_

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/model/circuit_tree.h"
#include "gridlevel/v1/zone.pb.h"
#include "runtime/net/address.h"
#include "runtime/tls/tls_paths.h"
#include "server/zone/limits.h"

namespace gridlevel {

struct Config {
  bool checks_callers() const { return !tls_client_ca.empty() || !token_file.empty(); }
  TlsPaths tls_paths() const { return {tls_cert, tls_key, tls_client_ca, tls_peer_ca}; }

  Address listen{"127.0.0.1", 50051};
  Address http{"127.0.0.1", 9464};
  std::string data_dir = "gridlevel-data";
  std::string database;          // A PostgreSQL URL, which may hold a password.
  int database_connections = 5;  // So that four replicas fit PgBouncer's default pool of 20.
  std::optional<Address> advertise;
  bool manual_clock = false;
  std::string log_level = "info";

  std::string tls_cert;
  std::string tls_key;
  std::string tls_client_ca;
  std::string tls_peer_ca;
  std::string tls_peer_name;
  std::string token_file;
  bool insecure = false;
  std::optional<bool> public_http;  // By default, only on loopback.
  bool http_calls = true;
  std::set<std::string> http_hosts;  // In lower case.

  Limits limits;
  v1::ZoneSettings zone_defaults;  // For new zones, and the zone "default".
  std::map<std::string, v1::ZoneSettings> zones;
  std::map<std::string, std::vector<Circuit>> circuits;  // Of the zones that list any.
};

// What `config` says about a zone, or nothing.
std::optional<v1::ZoneSettings> ConfiguredSettings(const Config& config, const std::string& zone);

// What is wrong with the settings taken together.
absl::Status CheckConfig(const Config& config);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_CONFIG_CONFIG_H_
