foreach(part IN ITEMS storage zone metrics engine cluster config api rpc http)
  add_subdirectory(${part})
endforeach()

gridlevel_program(gridleveld UNITY SOURCES daemon.cc main.cc
  LINK gridlevel::cluster gridlevel::engine gridlevel::http gridlevel::http_port gridlevel::log
       gridlevel::rpc gridlevel::service_process)

# Messages are made on one thread and freed on another, which glibc's allocator does slowly.
if(NOT GRIDLEVEL_SANITIZE)
  find_library(JEMALLOC_LIBRARY jemalloc REQUIRED)
  target_link_libraries(gridleveld PRIVATE ${JEMALLOC_LIBRARY})
endif()
