// The gRPC services. Destroy them only after the gRPC server.

#ifndef GRIDLEVEL_SERVER_RPC_SERVICES_H_
#define GRIDLEVEL_SERVER_RPC_SERVICES_H_

#include <memory>

#include "server/rpc/backend.h"

namespace gridlevel {

std::unique_ptr<grpc::Service> MakeMeterService(Backend& backend);
std::unique_ptr<grpc::Service> MakeOperatorService(Backend& backend);
std::unique_ptr<grpc::Service> MakePeerService(Backend& backend);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_SERVICES_H_
