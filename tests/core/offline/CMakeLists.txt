gridlevel_test(offline_test SOURCES exact_test.cc LINK gridlevel::offline)
