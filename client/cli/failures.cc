#include "client/cli/failures.h"

#include <grpc/support/log.h>

#include <cstdlib>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace gridlevel::cli {

void SilenceGrpcLog() {
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
}

absl::Status ExplainFailure(const absl::Status& status, const Endpoint& endpoint) {
  const auto says = [&](const char* words) { return absl::StrContains(status.message(), words); };
  const auto reworded = [&](const auto&... parts) {
    return absl::Status(status.code(), absl::StrCat(parts...));
  };
  const std::string& address = endpoint.address;
  if (absl::IsUnauthenticated(status)) {
    return reworded(status.message(),
                    " (credentials come from --token-file, $GRIDLEVEL_TOKEN, or --cert and --key)");
  }
  if (absl::IsUnimplemented(status)) {
    return reworded(address, " is not a gridlevel controller, or is of an older release");
  }
  if (absl::IsDeadlineExceeded(status)) return reworded("no answer from ", address, " in time");
  if (!absl::IsUnavailable(status)) return status;
  if (says("Connection refused")) {
    return reworded("no controller listens at ", address,
                    "; start gridleveld, or name another with --server");
  }
  if (says("DNS resolution failed")) return reworded("cannot find the host of ", address);
  if (says("andshake") || says("Peer name")) {
    return reworded("the TLS handshake with ", address,
                    " failed; check the host's name, --ca, --cert and --key");
  }
  if (says("failed to connect") &&
      (says("Socket closed") || says("reset by peer") || says("http1"))) {
    return reworded(address,
                    " hung up; check that it is the gRPC port, and whether it needs TLS "
                    "(--ca) or a certificate (--cert, --key)");
  }
  return reworded("the controller at ", address, " is unavailable: ", status.message());
}

}  // namespace gridlevel::cli
