find_package(CLI11 CONFIG REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED GLOBAL)

gridlevel_library(settings UNITY SOURCES command_line.cc toml_file.cc values.cc
  PUBLIC gridlevel::model tomlplusplus::tomlplusplus PRIVATE CLI11::CLI11 gridlevel::text)
# This runs once, and its headers are slow to optimize.
target_compile_options(gridlevel_settings PRIVATE -O0)
