find_package(spdlog CONFIG REQUIRED)
gridlevel_library(log SOURCES log.cc PUBLIC absl::status PRIVATE absl::strings spdlog::spdlog)
