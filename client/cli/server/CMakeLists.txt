gridlevel_library(server_commands
  SOURCES bench.cc flags.cc moment.cc plan.cc remote.cc replay.cc requests.cc series.cc storage.cc zones.cc
  PRIVATE gridlevel::file_commands gridlevel::remote gridlevel::server_bench gridlevel::text absl::cleanup absl::str_format)
# These only parse, call and print.
target_compile_options(gridlevel_server_commands PRIVATE -O0)
