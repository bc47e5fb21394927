// JSON from a peer that may send anything.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_JSON_INPUT_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_JSON_INPUT_H_

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace gridlevel::bridge {

using Json = nlohmann::json;

// Refuses deep nesting, and a key that an object has twice.
absl::StatusOr<Json> ParseJson(std::string_view text);

// Null if `value` is no object, or lacks the key.
const Json& Member(const Json& value, const std::string& key);

// One line. Text that is not UTF-8 gets replacement characters.
std::string Dump(const Json& value);

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_JSON_INPUT_H_
