gridlevel_library(test_support SOURCES instances.cc PUBLIC gridlevel::model GTest::gtest)
