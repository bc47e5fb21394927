find_package(CLI11 CONFIG REQUIRED)

# What the commands share.
gridlevel_library(cli UNITY
  SOURCES connection_flags.cc failures.cc file_flags.cc input.cc reading_flags.cc report.cc series_input.cc
          series_names.cc terminal.cc zone_flags.cc
  PUBLIC CLI11::CLI11 gridlevel::files gridlevel::meter
  PRIVATE absl::str_format gridlevel::text gRPC::gpr)
add_subdirectory(bench)
add_subdirectory(controller)
add_subdirectory(files)

gridlevel_program(gridlevel SOURCES optimized_strings.cc main.cc
  LINK absl::synchronization gridlevel::bench_command gridlevel::cli gridlevel::controller_commands
       gridlevel::file_commands)
# These run once, and CLI11 is slow to optimize.
set_source_files_properties(connection_flags.cc file_flags.cc main.cc zone_flags.cc PROPERTIES COMPILE_OPTIONS -O0)
target_compile_definitions(gridlevel PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
