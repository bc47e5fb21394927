gridlevel_library(file_commands
  SOURCES adversary.cc file_flags.cc generate.cc input.cc inspect.cc report.cc scheduling.cc terminal.cc
  PUBLIC gridlevel::files gridlevel::online
  PRIVATE absl::str_format gridlevel::offline gridlevel::synthetic gridlevel::text)
add_subdirectory(server)

gridlevel_program(gridlevel SOURCES main.cc LINK gridlevel::file_commands gridlevel::server_commands absl::synchronization)
# These run once, and CLI11 is slow to optimize.
set_source_files_properties(file_flags.cc main.cc PROPERTIES COMPILE_OPTIONS -O0)
target_compile_definitions(gridlevel PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
