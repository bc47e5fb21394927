// Unary calls that the server makes to itself, on behalf of callers of its HTTP port.

#ifndef GRIDLEVEL_SERVER_RPC_OWN_CALLS_H_
#define GRIDLEVEL_SERVER_RPC_OWN_CALLS_H_

#include <memory>

#include "server/api/unary_calls.h"
#include "server/rpc/backend.h"

namespace gridlevel {

std::unique_ptr<UnaryCalls> MakeOwnCalls(const Backend& backend, grpc::Server& server);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_OWN_CALLS_H_
