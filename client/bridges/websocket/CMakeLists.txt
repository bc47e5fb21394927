find_package(OpenSSL REQUIRED)

gridlevel_library(websocket SOURCES server.cc
  PUBLIC gridlevel::bridge_loop gridlevel::net gridlevel::tls
  PRIVATE Boost::headers OpenSSL::SSL gridlevel::log)
# Beast's templates take twice as long at -O2, and the time goes to system calls.
target_compile_options(gridlevel_websocket PRIVATE -O1)
