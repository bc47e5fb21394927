#include "server/config/config_file.h"

#include <toml++/toml.h>

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "core/model/status_macros.h"
#include "server/config/options.h"

namespace gridlevel {
namespace {

absl::Status Fault(const std::string& path, const toml::source_region& where,
                   const std::string& what) {
  return absl::InvalidArgumentError(absl::StrCat(path, ", line ", where.begin.line, ": ", what));
}

std::optional<std::string> TextOf(const toml::node& node) {
  if (node.is_string()) return node.value<std::string>();
  if (node.is_boolean()) return *node.value<bool>() ? "true" : "false";
  if (node.is_integer()) return absl::StrCat(*node.value<int64_t>());
  if (node.is_floating_point()) return absl::StrCat(*node.value<double>());
  return std::nullopt;
}

template <typename Target>
absl::Status Apply(const std::string& path, const toml::key& key, const toml::node& node,
                   const std::vector<Option<Target>>& options, Target& target) {
  const std::string name = absl::StrReplaceAll(std::string(key.str()), {{"_", "-"}});
  const auto option = std::ranges::find(options, name, &Option<Target>::name);
  if (option == options.end())
    return Fault(path, key.source(), "there is no setting \"" + name + "\" here");
  const std::optional<std::string> text = TextOf(node);
  if (!text) return Fault(path, key.source(), name + " takes a single value");
  const absl::Status status = option->set(*text, target);
  return status.ok() ? status
                     : Fault(path, key.source(), absl::StrCat(name, ": ", status.message()));
}

absl::Status ReadCircuits(const std::string& path, const toml::key& heading, const toml::node& list,
                          std::vector<Circuit>& circuits) {
  if (!list.is_array() || (!list.as_array()->empty() && !list.is_array_of_tables()))
    return Fault(path, heading.source(), "write each circuit as [[zones.NAME.circuits]]");
  const auto options = CircuitOptions();
  for (const toml::node& table : *list.as_array()) {
    Circuit& circuit = circuits.emplace_back();
    for (const auto& [key, node] : *table.as_table()) {
      if (key != "meters" || !node.is_array()) {
        GRIDLEVEL_TRY(Apply(path, key, node, options, circuit));
        continue;
      }
      for (const toml::node& rule : *node.as_array())
        GRIDLEVEL_TRY(Apply(path, key, rule, options, circuit));
    }
  }
  return absl::OkStatus();
}

absl::Status ReadZones(const std::string& path, const toml::table& zones, Config& config) {
  const auto options = ZoneOptions();
  for (const auto& [name, table] : zones) {
    if (!table.is_table()) return Fault(path, name.source(), "write a zone as [zones.NAME]");
    v1::ZoneSettings& settings = config.zones[std::string(name.str())];
    for (const auto& [key, node] : *table.as_table()) {
      GRIDLEVEL_TRY(key == "circuits"
                        ? ReadCircuits(path, key, node, config.circuits[std::string(name.str())])
                        : Apply(path, key, node, options, settings));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadConfigFile(const std::string& path, Config& config) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    return absl::NotFoundError("cannot read the configuration file " + path + ": " +
                               (error ? error.message() : "not a file"));
  }
  toml::table file;
  try {
    file = toml::parse_file(path);
  } catch (const toml::parse_error& bad) {
    return Fault(path, bad.source(), std::string(bad.description()));
  }
  const auto options = ServerOptions();
  for (const auto& [key, node] : file) {
    GRIDLEVEL_TRY(key == "zones" && node.is_table() ? ReadZones(path, *node.as_table(), config)
                                                    : Apply(path, key, node, options, config));
  }
  return absl::OkStatus();
}

}  // namespace gridlevel
