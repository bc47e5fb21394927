gridlevel_program(online_bench SOURCES online_bench.cc LINK gridlevel::online)
gridlevel_program(offline_bench SOURCES offline_bench.cc LINK gridlevel::offline)
