#include "server/rpc/grpc_log.h"

#include <grpc/support/log.h>

#include <chrono>
#include <map>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/sync/mutex.h"
#include "runtime/log/log.h"

namespace gridlevel {
namespace {

constexpr auto kQuietTime = std::chrono::minutes(1);

class Repeats {
 public:
  // `source` is a line of gRPC's code, so there are only so many.
  bool IsNews(const std::string& source) {
    const auto now = std::chrono::steady_clock::now();
    const MutexLock lock(mutex_);
    auto& quiet_until = quiet_until_[source];
    if (now < quiet_until) return false;
    quiet_until = now + kQuietTime;
    return true;
  }

 private:
  Mutex mutex_;
  std::map<std::string, std::chrono::steady_clock::time_point> quiet_until_ ABSL_GUARDED_BY(mutex_);
};

void LogFromGrpc(gpr_log_func_args* record) {
  // Never destroyed: gRPC's threads may log while the process exits.
  static auto* const repeats = new Repeats();
  const std::string source = absl::StrCat(record->file, ":", record->line);
  LogLevel level = LogLevel::kDebug;
  if (record->severity == GPR_LOG_SEVERITY_ERROR && repeats->IsNews(source)) {
    // That is most often the client's fault.
    const bool is_handshake = absl::StartsWith(record->message, "Handshake failed");
    level = is_handshake ? LogLevel::kWarning : LogLevel::kError;
  }
  Log(level, "grpc", {{"text", record->message}, {"source", source}});
}

}  // namespace

void CaptureGrpcLog() { gpr_set_log_function(LogFromGrpc); }

}  // namespace gridlevel
