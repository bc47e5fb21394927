// Bearer tokens from a file that may change while the server runs. Thread-safe.
//
// Each line is a token, or sha256: and its digest in hex; then a space; then an identity's URI.

#ifndef GRIDLEVEL_RUNTIME_AUTH_TOKEN_FILE_H_
#define GRIDLEVEL_RUNTIME_AUTH_TOKEN_FILE_H_

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "core/sync/mutex.h"
#include "runtime/auth/identity.h"
#include "runtime/auth/secrets.h"

namespace gridlevel {

class TokenFile {
 public:
  static absl::StatusOr<std::unique_ptr<TokenFile>> Open(const std::filesystem::path& path);

  std::optional<Identity> Find(const std::string& token_digest) const;

  // Takes up the file if it has changed, and logs that. If the new one is bad, the old tokens stay
  // in force. Call it from one thread.
  void Reload();

 private:
  explicit TokenFile(std::filesystem::path path) : path_(std::move(path)) {}

  // Returns whether the file had changed.
  absl::StatusOr<bool> ReloadIfChanged();

  const std::filesystem::path path_;
  std::optional<std::tuple<std::filesystem::file_time_type, uintmax_t>> version_;
  mutable Mutex mutex_;
  absl::flat_hash_map<std::string, Identity> by_digest_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_AUTH_TOKEN_FILE_H_
