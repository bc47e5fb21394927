find_package(PkgConfig REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
gridlevel_library(http SOURCES http_server.cc PUBLIC gridlevel::config PRIVATE gridlevel::auth PkgConfig::HTTPLIB)
