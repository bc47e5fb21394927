find_package(Boost 1.81 CONFIG REQUIRED GLOBAL)

gridlevel_library(bridge_loop SOURCES loop.cc PUBLIC absl::time PRIVATE Boost::headers Threads::Threads)
gridlevel_library(bridge UNITY SOURCES common_config.cc followed_meter.cc service.cc zone_link.cc
  PUBLIC gridlevel::bridge_loop gridlevel::log gridlevel::messages gridlevel::meter gridlevel::monitoring
         gridlevel::net gridlevel::service_process gridlevel::settings gridlevel::sync
  PRIVATE absl::cleanup gridlevel::auth gridlevel::http_port)
target_compile_definitions(gridlevel_bridge PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
