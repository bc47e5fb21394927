find_package(CLI11 CONFIG REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED)

gridlevel_library(config
  SOURCES command_line.cc config.cc config_file.cc options.cc
  PUBLIC gridlevel::messages gridlevel::zone
  PRIVATE CLI11::CLI11 gridlevel::text tomlplusplus::tomlplusplus)
# This runs once, and its headers are slow to optimize.
target_compile_options(gridlevel_config PRIVATE -O0)
target_compile_definitions(gridlevel_config PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
