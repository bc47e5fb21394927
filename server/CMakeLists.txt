foreach(part IN ITEMS log storage zone auth metrics engine cluster config rpc http)
  add_subdirectory(${part})
endforeach()

gridlevel_program(gridleveld SOURCES daemon.cc main.cc
  LINK gridlevel::cluster gridlevel::engine gridlevel::http gridlevel::log gridlevel::rpc)
