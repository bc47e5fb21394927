find_package(PkgConfig REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)

gridlevel_library(http_port UNITY SOURCES connections.cc http_port.cc router.cc
  PUBLIC gridlevel::net PkgConfig::HTTPLIB PRIVATE gridlevel::auth gridlevel::model gridlevel::sync)
