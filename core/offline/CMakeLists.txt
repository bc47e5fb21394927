gridlevel_library(offline SOURCES solver.cc PUBLIC gridlevel::model)
