gridlevel_library(cluster SOURCES cluster.cc replica.cc
                  PUBLIC absl::statusor PRIVATE gridlevel::engine gridlevel::log gridlevel::sync)
