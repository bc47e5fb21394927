gridlevel_library(file_commands UNITY
  SOURCES adversary.cc compare.cc flags.cc generate.cc inspect.cc methods.cc scheduling.cc
  PRIVATE absl::str_format gridlevel::cli gridlevel::offline gridlevel::online gridlevel::synthetic
          gridlevel::text)
# This runs once, and CLI11 is slow to optimize.
set_source_files_properties(flags.cc PROPERTIES COMPILE_OPTIONS -O0)
