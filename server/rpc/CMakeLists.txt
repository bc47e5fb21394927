set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
gridlevel_protoc(peer_messages ${PROJECT_SOURCE_DIR} ${generated} FILES server/rpc/peer.proto)
gridlevel_protoc(peer_stubs ${PROJECT_SOURCE_DIR} ${generated} GRPC FILES server/rpc/peer.proto)

gridlevel_library(rpc UNITY
  SOURCES ${peer_messages} ${peer_stubs} administration.cc backend.cc call_threads.cc credentials.cc
          meter_service.cc meter_stream.cc operator_service.cc peer_service.cc relay.cc rpc_server.cc
          zone_call.cc acceptor.cc grpc_log.cc idle_connections.cc own_calls.cc
  PUBLIC gridlevel::api gridlevel::config
  PRIVATE gridlevel::cluster gridlevel::engine gridlevel::log gridlevel::services gridlevel::sync
          gridlevel::text gRPC::grpc++_reflection)
target_include_directories(gridlevel_rpc SYSTEM PRIVATE ${generated})
