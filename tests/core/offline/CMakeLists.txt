gridlevel_test(offline_test SOURCES anytime_test.cc exact_test.cc recount_test.cc task_prices_test.cc
               LINK gridlevel::offline_checked)
