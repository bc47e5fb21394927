gridlevel_library(remote SOURCES controller.cc process.cc
                  PUBLIC gridlevel::messages gridlevel::meter PRIVATE gridlevel::services)
