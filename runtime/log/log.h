// Structured logs: one line of key=value pairs (logfmt) for each record, on standard error.

#ifndef GRIDLEVEL_RUNTIME_LOG_LOG_H_
#define GRIDLEVEL_RUNTIME_LOG_LOG_H_

#include <initializer_list>
#include <string>
#include <utility>

#include "absl/status/status.h"

namespace gridlevel {

enum class LogLevel { kDebug, kInfo, kWarning, kError };

// "debug", "info", "warning" or "error".
absl::Status SetLogLevel(const std::string& name);

// Values are quoted and escaped, so that no text can forge a record.
void Log(LogLevel level, const char* message,
         std::initializer_list<std::pair<const char*, std::string>> fields = {});

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_LOG_LOG_H_
