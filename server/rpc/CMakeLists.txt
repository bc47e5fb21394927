find_package(OpenSSL REQUIRED)
gridlevel_library(rpc
  SOURCES administration.cc backend.cc call_threads.cc credentials.cc meter_service.cc meter_stream.cc
          operator_service.cc relay.cc rpc_server.cc zone_call.cc
  PUBLIC gridlevel::api gridlevel::config
  PRIVATE gridlevel::cluster gridlevel::engine gridlevel::log gridlevel::services gridlevel::text
          gRPC::grpc++_reflection OpenSSL::SSL)
