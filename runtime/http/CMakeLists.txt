find_package(Boost 1.81 CONFIG REQUIRED GLOBAL)
find_package(OpenSSL REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET GLOBAL cpp-httplib)

gridlevel_library(http_port UNITY SOURCES connections.cc http_port.cc post_reader.cc router.cc transport.cc
  PUBLIC gridlevel::net PkgConfig::HTTPLIB
  PRIVATE Boost::headers OpenSSL::SSL gridlevel::auth gridlevel::model gridlevel::sync gridlevel::tls)
