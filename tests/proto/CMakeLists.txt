set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
gridlevel_protoc(every_type ${PROJECT_SOURCE_DIR} ${generated} FILES tests/proto/every_type.proto)

gridlevel_test(json_test SOURCES json_test.cc ${every_type} LINK gridlevel::json)
target_include_directories(json_test SYSTEM PRIVATE ${generated})
