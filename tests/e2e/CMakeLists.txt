gridlevel_library(e2e_support SOURCES server.cc
                  PUBLIC gridlevel::operator gridlevel::process PRIVATE gridlevel::services PkgConfig::HTTPLIB)
target_compile_options(gridlevel_e2e_support PRIVATE -O0)
target_compile_definitions(gridlevel_e2e_support PRIVATE
                           GRIDLEVEL_BIN_DIRECTORY="$<TARGET_FILE_DIR:gridleveld>")

set(stubs ${CMAKE_CURRENT_BINARY_DIR}/python)
set(protos ${PROJECT_SOURCE_DIR}/proto/gridlevel/v1/booking.proto
           ${PROJECT_SOURCE_DIR}/proto/gridlevel/v1/meter.proto)
file(MAKE_DIRECTORY ${stubs})
add_custom_command(OUTPUT ${stubs}/gridlevel/v1/meter_pb2.py DEPENDS ${protos} VERBATIM
                   COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto --python_out=${stubs}
                           --grpc_out=${stubs} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_python_plugin>
                           ${protos})
add_custom_target(python_stubs DEPENDS ${stubs}/gridlevel/v1/meter_pb2.py)

gridlevel_test(e2e_test
  SOURCES capacity_test.cc
          commands_test.cc examples_test.cc meter_test.cc replay_test.cc service_test.cc ${stubs}/gridlevel/v1/meter_pb2.py
  LINK gridlevel::e2e_support gridlevel::moment gridlevel::online gridlevel::replay
       gridlevel::services gridlevel::text)
target_compile_definitions(e2e_test PRIVATE GRIDLEVEL_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}"
                                            GRIDLEVEL_PYTHON_STUBS="${stubs}")
add_dependencies(e2e_test example_charger example_meter gridlevel gridleveld python_stubs)
