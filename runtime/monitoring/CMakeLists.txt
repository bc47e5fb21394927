find_package(prometheus-cpp CONFIG REQUIRED)
gridlevel_library(monitoring SOURCES samples.cc PUBLIC prometheus-cpp::core PRIVATE absl::time)
