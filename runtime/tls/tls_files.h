// The certificate, key and authorities in force, which follow their files. A library is never
// given a path: gRPC aborts on an empty key, and takes a key that does not match its certificate.

#ifndef GRIDLEVEL_SERVER_RPC_TLS_FILES_H_
#define GRIDLEVEL_SERVER_RPC_TLS_FILES_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "core/sync/mutex.h"
#include "runtime/tls/tls_paths.h"

namespace gridlevel {

// The files' texts. One that is not configured is empty.
struct TlsTexts {
  bool operator==(const TlsTexts&) const = default;

  std::string chain;
  std::string key;
  std::string client_ca;
  std::string peer_ca;
};

class TlsFiles {
 public:
  // Null if TLS is not configured.
  static absl::StatusOr<std::unique_ptr<TlsFiles>> Open(const TlsPaths& paths);

  // These two are thread-safe. The pointer changes with each renewal.
  std::shared_ptr<const TlsTexts> texts() const;
  // An error while clients would refuse the certificate in force for its dates.
  absl::Status InDate() const;

  // Takes up the files once two calls in a row have found them the same, if they pass all checks.
  // Logs a renewal, and each new reason to refuse one. For one thread only.
  void Reload();

  struct Validity {
    absl::Time from;
    absl::Time until;
  };

 private:
  TlsFiles(const TlsPaths& paths, const TlsTexts& texts, Validity validity);

  absl::Status TryReload();

  const TlsPaths paths_;
  TlsTexts last_read_;
  absl::Status last_refusal_;
  mutable Mutex mutex_;
  std::shared_ptr<const TlsTexts> texts_ ABSL_GUARDED_BY(mutex_);
  Validity validity_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_TLS_FILES_H_
