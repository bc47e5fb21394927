// A setting by name, with its help and its parser. Flags, the environment and the configuration
// file all go through one.

#ifndef GRIDLEVEL_RUNTIME_SETTINGS_OPTION_H_
#define GRIDLEVEL_RUNTIME_SETTINGS_OPTION_H_

#include <functional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "core/model/status_macros.h"

namespace gridlevel::settings {

template <typename Target>
struct Option {
  std::string name;        // As a flag, without the dashes in front.
  std::string value_name;  // Empty for a switch.
  std::string help;
  std::function<absl::Status(const std::string&, Target&)> set;
};

// An option that knows its target.
struct Setting {
  std::string name;
  std::string value_name;
  std::string help;
  std::function<absl::Status(const std::string&)> set;
};
using Settings = std::vector<Setting>;

// `target` must outlive the result.
template <typename Target>
Settings Bind(const std::vector<Option<Target>>& options, Target& target) {
  Settings bound;
  for (const auto& [name, value_name, help, set] : options) {
    bound.push_back({name, value_name, help,
                     [set = set, &target](const std::string& text) { return set(text, target); }});
  }
  return bound;
}

// Parses the text, and hands the value to `store`.
template <typename Parse, typename Store>
auto With(Parse parse, Store store) {
  return [=](const std::string& text, auto& target) {
    GRIDLEVEL_TRY_ASSIGN(auto value, parse(text));
    store(target, value);
    return absl::OkStatus();
  };
}

template <typename Parse, typename T, typename Target>
auto Into(Parse parse, T Target::* field) {
  return With(parse, [=](Target& target, const auto& value) { target.*field = value; });
}

}  // namespace gridlevel::settings

#endif  // GRIDLEVEL_RUNTIME_SETTINGS_OPTION_H_
