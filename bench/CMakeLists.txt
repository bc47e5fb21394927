gridlevel_program(online_bench SOURCES online_bench.cc LINK gridlevel::online)
gridlevel_program(offline_bench SOURCES offline_bench.cc LINK gridlevel::offline)
gridlevel_program(reading_bench SOURCES reading_bench.cc LINK gridlevel::files absl::str_format)
