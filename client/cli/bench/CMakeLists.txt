gridlevel_library(server_bench UNITY SOURCES echo.cc measurements.cc traffic.cc workload.cc
  PUBLIC gridlevel::messages gridlevel::meter
  PRIVATE gridlevel::cli gridlevel::operator gridlevel::process gridlevel::services gridlevel::sync)

gridlevel_library(bench_command UNITY SOURCES command.cc flags.cc
  PRIVATE absl::str_format gridlevel::cli gridlevel::process gridlevel::server_bench gridlevel::text)
# These only parse, call and print.
target_compile_options(gridlevel_bench_command PRIVATE -O0)
