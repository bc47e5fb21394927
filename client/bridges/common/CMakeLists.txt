find_package(Boost 1.81 CONFIG REQUIRED GLOBAL)
find_package(nlohmann_json CONFIG REQUIRED GLOBAL)
find_package(SQLite3 REQUIRED GLOBAL)
find_library(SQLITECPP_LIBRARY SQLiteCpp REQUIRED)

gridlevel_library(bridge_loop SOURCES loop.cc PUBLIC absl::time PRIVATE Boost::headers Threads::Threads)
gridlevel_library(bridge_json SOURCES json_input.cc PUBLIC absl::statusor nlohmann_json::nlohmann_json)
gridlevel_library(bridge UNITY
  SOURCES command.cc common_config.cc database.cc followed_meter.cc secret.cc service.cc zone_link.cc
          zone_series.cc
  PUBLIC ${SQLITECPP_LIBRARY} SQLite::SQLite3 gridlevel::bridge_loop gridlevel::log gridlevel::messages
         gridlevel::meter gridlevel::monitoring gridlevel::net gridlevel::service_process gridlevel::settings
         gridlevel::sync
  PRIVATE absl::cleanup gridlevel::auth gridlevel::http_port gridlevel::operator)
target_compile_definitions(gridlevel_bridge PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
