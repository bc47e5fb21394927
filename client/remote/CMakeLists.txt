gridlevel_library(remote SOURCES controller.cc process.cc replay.cc
                  PUBLIC gridlevel::messages gridlevel::meter PRIVATE gridlevel::services)
