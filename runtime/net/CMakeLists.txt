gridlevel_library(net UNITY SOURCES address.cc listener.cc PUBLIC absl::statusor PRIVATE absl::strings)
