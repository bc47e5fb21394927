gridlevel_library(server_bench SOURCES bench.cc echo.cc traffic.cc workload.cc
                  PUBLIC gridlevel::meter PRIVATE gridlevel::remote gridlevel::services)
