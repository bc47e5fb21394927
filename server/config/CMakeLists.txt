gridlevel_library(config UNITY
  SOURCES command_line.cc config.cc config_file.cc options.cc
  PUBLIC gridlevel::messages gridlevel::net gridlevel::settings gridlevel::tls gridlevel::zone
  PRIVATE gridlevel::text)
# This runs once, and its headers are slow to optimize.
target_compile_options(gridlevel_config PRIVATE -O0)
target_compile_definitions(gridlevel_config PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
