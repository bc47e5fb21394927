cmake_minimum_required(VERSION 3.25)
project(gridlevel VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "A grid controller that keeps the load of flexible devices flat")

option(GRIDLEVEL_BUILD_PROGRAMS "Build gridleveld, gridlevel, gridlevel-bridge and the examples" ${PROJECT_IS_TOP_LEVEL})
option(GRIDLEVEL_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(GRIDLEVEL_FUZZ "Build the fuzz targets, which need Clang; see scripts/fuzz" OFF)
option(GRIDLEVEL_WERROR "Treat compiler warnings as errors" OFF)
option(GRIDLEVEL_CHECK_INVARIANTS "Check invariants in the programs too, which is slow" OFF)
set(GRIDLEVEL_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

include(cmake/PublicHeaders.cmake)
include(cmake/Targets.cmake)
find_package(absl CONFIG REQUIRED)
find_package(Threads REQUIRED)

include(cmake/Protoc.cmake)

add_subdirectory(core)
add_subdirectory(proto)
add_subdirectory(client/meter)
add_subdirectory(client/operator)

if(GRIDLEVEL_BUILD_PROGRAMS)
  add_subdirectory(proto/json)
  add_subdirectory(runtime)
  add_subdirectory(server)
  add_subdirectory(client/process)
  add_subdirectory(client/replay)
  add_subdirectory(client/files)
  add_subdirectory(client/cli)
  add_subdirectory(client/bridges)
  add_subdirectory(examples)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()

if(GRIDLEVEL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()

if(GRIDLEVEL_FUZZ OR GRIDLEVEL_BUILD_TESTS)
  # Without libFuzzer they are not built, but the linter still needs their flags.
  add_subdirectory(tests/fuzz EXCLUDE_FROM_ALL)
endif()

if(GRIDLEVEL_BUILD_TESTS)
  include(cmake/LinkGraph.cmake)  # Last, so that it sees every target.
endif()
