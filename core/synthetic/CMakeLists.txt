gridlevel_library(synthetic SOURCES neighbourhood.cc workplace.cc PUBLIC gridlevel::model)
