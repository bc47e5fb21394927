#include "runtime/log/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <array>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace gridlevel {
namespace {

constexpr std::array kLevels = {spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                spdlog::level::err};

spdlog::logger& Logger() {
  // Never destroyed: gRPC's threads may log while the process exits.
  static spdlog::logger* const logger = [] {
    auto* made = new spdlog::logger("", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made->set_pattern("time=%Y-%m-%dT%H:%M:%S.%eZ level=%l %v", spdlog::pattern_time_type::utc);
    return made;
  }();
  return *logger;
}

}  // namespace

absl::Status SetLogLevel(const std::string& name) {
  for (const auto level : kLevels) {
    if (spdlog::level::from_str(name) != level) continue;
    Logger().set_level(level);
    return absl::OkStatus();
  }
  return absl::InvalidArgumentError("the log level must be debug, info, warning or error");
}

void Log(LogLevel level, const char* message,
         std::initializer_list<std::pair<const char*, std::string>> fields) {
  const auto severity = kLevels.at(static_cast<size_t>(level));
  if (!Logger().should_log(severity)) return;
  std::string line = absl::StrCat("msg=\"", message, "\"");
  for (const auto& [key, value] : fields)
    absl::StrAppend(&line, " ", key, "=\"", absl::Utf8SafeCEscape(value), "\"");
  Logger().log(severity, spdlog::string_view_t(line));
}

}  // namespace gridlevel
