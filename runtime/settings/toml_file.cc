#include "runtime/settings/toml_file.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace gridlevel::settings {
namespace {

absl::Status FaultAt(const std::string& path, const toml::source_region& where,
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

}  // namespace

absl::StatusOr<TomlFile> TomlFile::Read(const std::string& path) {
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    return absl::NotFoundError("cannot read the configuration file " + path + ": " +
                               (error ? error.message() : "not a file"));
  }
  TomlFile file;
  file.path_ = path;
  try {
    file.root_ = toml::parse_file(path);
  } catch (const toml::parse_error& bad) {
    return FaultAt(path, bad.source(), std::string(bad.description()));
  }
  return file;
}

absl::Status TomlFile::Apply(const toml::key& key, const toml::node& node,
                             const Settings& settings) const {
  const std::string name = absl::StrReplaceAll(std::string(key.str()), {{"_", "-"}});
  const auto setting = std::ranges::find(settings, name, &Setting::name);
  if (setting == settings.end()) return Fault(key, "there is no setting \"" + name + "\" here");
  const std::optional<std::string> text = TextOf(node);
  if (!text) return Fault(key, name + " takes a single value");
  const absl::Status status = setting->set(*text);
  return status.ok() ? status : Fault(key, absl::StrCat(name, ": ", status.message()));
}

absl::Status TomlFile::Fault(const toml::key& key, const std::string& what) const {
  return FaultAt(path_, key.source(), what);
}

}  // namespace gridlevel::settings
