gridlevel_library(process SOURCES process.cc PUBLIC absl::statusor absl::time PRIVATE absl::strings)
