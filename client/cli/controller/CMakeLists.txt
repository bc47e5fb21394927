gridlevel_library(controller_commands UNITY
  SOURCES flags.cc plan.cc remote.cc replay.cc requests.cc series.cc site.cc storage.cc
          zones.cc
  PRIVATE absl::cleanup absl::str_format gridlevel::cli gridlevel::json gridlevel::moment gridlevel::operator
          gridlevel::process gridlevel::replay gridlevel::sync gridlevel::text)
# These only parse, call and print.
target_compile_options(gridlevel_controller_commands PRIVATE -O0)
# It copies jobs, and the linker may give the scheduler its copy of that code.
set_source_files_properties(replay.cc PROPERTIES COMPILE_OPTIONS -O2)
