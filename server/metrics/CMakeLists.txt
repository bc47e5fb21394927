find_package(prometheus-cpp CONFIG REQUIRED)
gridlevel_library(metrics SOURCES gauges.cc metrics.cc
                  PUBLIC gridlevel::messages PRIVATE gridlevel::monitoring gridlevel::sync)
target_compile_definitions(gridlevel_metrics PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
