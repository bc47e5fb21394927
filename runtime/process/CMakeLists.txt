gridlevel_library(service_process SOURCES service_process.cc
                  PUBLIC absl::status PRIVATE absl::strings absl::synchronization)
