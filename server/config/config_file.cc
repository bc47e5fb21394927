#include "server/config/config_file.h"

#include "core/model/status_macros.h"
#include "runtime/settings/toml_file.h"
#include "server/config/options.h"

namespace gridlevel {
namespace {

using settings::Settings;
using settings::TomlFile;

absl::Status ReadCircuits(const TomlFile& file, const toml::key& heading, const toml::node& list,
                          std::vector<Circuit>& circuits) {
  if (!list.is_array() || (!list.as_array()->empty() && !list.is_array_of_tables()))
    return file.Fault(heading, "write each circuit as [[zones.NAME.circuits]]");
  Circuit circuit;
  const Settings options = Bind(CircuitOptions(), circuit);
  for (const toml::node& table : *list.as_array()) {
    for (const auto& [key, node] : *table.as_table()) {
      if (key != "meters" || !node.is_array()) {
        GRIDLEVEL_TRY(file.Apply(key, node, options));
        continue;
      }
      for (const toml::node& rule : *node.as_array()) GRIDLEVEL_TRY(file.Apply(key, rule, options));
    }
    circuits.push_back(std::exchange(circuit, {}));
  }
  return absl::OkStatus();
}

absl::Status ReadZones(const TomlFile& file, const toml::table& zones, Config& config) {
  for (const auto& [name, table] : zones) {
    if (!table.is_table()) return file.Fault(name, "write a zone as [zones.NAME]");
    const std::string zone(name.str());
    const Settings options = Bind(ZoneOptions(), config.zones[zone]);
    for (const auto& [key, node] : *table.as_table()) {
      GRIDLEVEL_TRY(key == "circuits" ? ReadCircuits(file, key, node, config.circuits[zone])
                                      : file.Apply(key, node, options));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadConfigFile(const std::string& path, Config& config) {
  GRIDLEVEL_TRY_ASSIGN(const TomlFile file, TomlFile::Read(path));
  const Settings options = Bind(ServerOptions(), config);
  for (const auto& [key, node] : file.root()) {
    GRIDLEVEL_TRY(key == "zones" && node.is_table() ? ReadZones(file, *node.as_table(), config)
                                                    : file.Apply(key, node, options));
  }
  return absl::OkStatus();
}

}  // namespace gridlevel
