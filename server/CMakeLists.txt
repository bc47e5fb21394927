foreach(part IN ITEMS log storage zone auth metrics engine cluster config net api rpc http)
  add_subdirectory(${part})
endforeach()

gridlevel_program(gridleveld SOURCES daemon.cc main.cc
  LINK gridlevel::cluster gridlevel::engine gridlevel::http gridlevel::log gridlevel::rpc)

# Messages are made on one thread and freed on another, which glibc's allocator does slowly.
if(NOT GRIDLEVEL_SANITIZE)
  find_library(JEMALLOC_LIBRARY jemalloc REQUIRED)
  target_link_libraries(gridleveld PRIVATE ${JEMALLOC_LIBRARY})
endif()
