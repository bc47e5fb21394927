gridlevel_library(synthetic SOURCES neighbourhood.cc PUBLIC gridlevel::model)
