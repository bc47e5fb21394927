// A configuration file in TOML. Its errors name the line.

#ifndef GRIDLEVEL_RUNTIME_SETTINGS_TOML_FILE_H_
#define GRIDLEVEL_RUNTIME_SETTINGS_TOML_FILE_H_

#include <toml++/toml.h>

#include <string>

#include "absl/status/statusor.h"
#include "runtime/settings/option.h"

namespace gridlevel::settings {

class TomlFile {
 public:
  static absl::StatusOr<TomlFile> Read(const std::string& path);

  const toml::table& root() const { return root_; }

  // Gives `node` to the setting that `key` names, with _ for -.
  absl::Status Apply(const toml::key& key, const toml::node& node, const Settings& settings) const;
  absl::Status Fault(const toml::key& key, const std::string& what) const;

 private:
  std::string path_;
  toml::table root_;
};

}  // namespace gridlevel::settings

#endif  // GRIDLEVEL_RUNTIME_SETTINGS_TOML_FILE_H_
