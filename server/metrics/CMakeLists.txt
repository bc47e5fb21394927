find_package(prometheus-cpp CONFIG REQUIRED)
gridlevel_library(metrics SOURCES gauges.cc metrics.cc
                  PUBLIC gridlevel::messages PRIVATE gridlevel::sync prometheus-cpp::core)
set_source_files_properties(gauges.cc PROPERTIES COMPILE_DEFINITIONS GRIDLEVEL_VERSION="${PROJECT_VERSION}")
