gridlevel_library(cluster UNITY SOURCES cluster.cc replica.cc
                  PUBLIC absl::statusor gridlevel::storage
                  PRIVATE gridlevel::engine gridlevel::log gridlevel::sync)
