gridlevel_program(online_bench SOURCES online_bench.cc LINK gridlevel::online)
