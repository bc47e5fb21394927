// Failed calls to a controller, in words that a person can act on.

#ifndef GRIDLEVEL_CLIENT_CLI_FAILURES_H_
#define GRIDLEVEL_CLIENT_CLI_FAILURES_H_

#include "absl/status/status.h"
#include "client/meter/endpoint.h"

namespace gridlevel::cli {

// For a command that explains failures itself. GRPC_VERBOSITY in the environment keeps the log.
void SilenceGrpcLog();

// Rewords gRPC's own errors, and leaves all others as they are.
absl::Status ExplainFailure(const absl::Status& status, const Endpoint& endpoint);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_FAILURES_H_
