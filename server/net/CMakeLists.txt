gridlevel_library(net SOURCES listener.cc PUBLIC gridlevel::config)
