find_package(PkgConfig REQUIRED)
pkg_check_modules(MOSQUITTO REQUIRED IMPORTED_TARGET GLOBAL libmosquitto)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
gridlevel_protoc(record_sources ${PROJECT_SOURCE_DIR} ${generated} FILES client/bridges/mqtt/record.proto)

gridlevel_library(mqtt UNITY
  SOURCES ${record_sources} appliance.cc broker.cc command.cc config.cc device.cc discovery.cc hub.cc load_text.cc
          orders.cc outbox.cc plug.cc plug_link.cc price_feed.cc reading_feed.cc records.cc run.cc topics.cc
  PUBLIC gridlevel::bridge gridlevel::bridge_json
  PRIVATE PkgConfig::MOSQUITTO gridlevel::auth gridlevel::files gridlevel::json gridlevel::moment gridlevel::text)
target_include_directories(gridlevel_mqtt SYSTEM PUBLIC ${generated})
target_compile_options(gridlevel_mqtt PRIVATE -O1)  # Its time goes to the network.
