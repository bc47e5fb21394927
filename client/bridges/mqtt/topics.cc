#include "client/bridges/mqtt/topics.h"

#include <mosquitto.h>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "runtime/settings/values.h"

namespace gridlevel::mqtt {
namespace {

constexpr size_t kMaxTopicBytes = 512;

bool IsTopicText(const std::string& text) {
  return !text.empty() && text.size() <= kMaxTopicBytes &&
         mosquitto_validate_utf8(text.data(), static_cast<int>(text.size())) == MOSQ_ERR_SUCCESS;
}

}  // namespace

std::string ToLevel(const std::string& name) {
  return absl::StrReplaceAll(name, {{"%", "%25"}, {"/", "%2F"}, {"+", "%2B"}, {"#", "%23"}});
}

std::optional<std::string> FromLevel(const std::string& level) {
  std::string name =
      absl::StrReplaceAll(level, {{"%25", "%"}, {"%2F", "/"}, {"%2B", "+"}, {"%23", "#"}});
  return ToLevel(name) == level ? std::optional(std::move(name)) : std::nullopt;
}

std::string ToDiscoveryId(const std::string& text) {
  std::string id;
  for (const unsigned char byte : text) {
    if (absl::ascii_isalnum(byte) || byte == '-') {
      id += static_cast<char>(byte);
    } else {
      absl::StrAppend(&id, "_", absl::Hex(byte, absl::kZeroPad2));
    }
  }
  return id;
}

absl::StatusOr<std::string> Topic(const std::string& text) {
  if (IsTopicText(text) && !text.ends_with('/') &&
      mosquitto_pub_topic_check(text.c_str()) == MOSQ_ERR_SUCCESS)
    return text;
  return settings::Expected("a topic without +, # or a final /", text);
}

absl::StatusOr<std::string> TopicFilter(const std::string& text) {
  if (IsTopicText(text) && mosquitto_sub_topic_check(text.c_str()) == MOSQ_ERR_SUCCESS) return text;
  return settings::Expected("a topic, in which + and # are whole levels", text);
}

bool Matches(const std::string& filter, const std::string& topic) {
  bool matches = false;
  return mosquitto_topic_matches_sub(filter.c_str(), topic.c_str(), &matches) == MOSQ_ERR_SUCCESS &&
         matches;
}

}  // namespace gridlevel::mqtt
