gridlevel_library(operator SOURCES client.cc
                  PUBLIC gridlevel::messages gridlevel::meter PRIVATE gridlevel::services)
