gridlevel_test(model_test SOURCES checker_test.cc rounding_test.cc LINK gridlevel::model gridlevel::text)
