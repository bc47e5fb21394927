// Brings gRPC's own messages into the log.

#ifndef GRIDLEVEL_SERVER_RPC_GRPC_LOG_H_
#define GRIDLEVEL_SERVER_RPC_GRPC_LOG_H_

namespace gridlevel {

// Anyone can cause some of gRPC's errors, so each kind is shown once a minute, and its repeats only
// for debugging. A flood of one kind never hides another, such as the cause of an abort.
void CaptureGrpcLog();

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_GRPC_LOG_H_
