set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
gridlevel_protoc(message_sources ${CMAKE_CURRENT_SOURCE_DIR} ${generated} FILES
  gridlevel/v1/booking.proto gridlevel/v1/meter.proto gridlevel/v1/operator.proto gridlevel/v1/zone.proto)
gridlevel_protoc(service_sources ${CMAKE_CURRENT_SOURCE_DIR} ${generated} GRPC FILES
  gridlevel/v1/meter.proto gridlevel/v1/operator.proto)

# The messages, without gRPC.
gridlevel_library(messages SOURCES ${message_sources} convert.cc readings.cc
                  PUBLIC gridlevel::model protobuf::libprotobuf)
target_include_directories(gridlevel_messages SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
# For cmake/Install.cmake.
list(FILTER message_sources INCLUDE REGEX "\\.h$")
set(GRIDLEVEL_MESSAGE_HEADERS ${message_sources} PARENT_SCOPE)

gridlevel_library(services SOURCES ${service_sources} PUBLIC gridlevel::messages gRPC::grpc++)
# Stubs only forward to gRPC, so optimizing them would buy nothing but build time.
target_compile_options(gridlevel_services PRIVATE -O1)
