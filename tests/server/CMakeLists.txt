file(GLOB postgres_directories /usr/lib/postgresql/*/bin)
find_path(POSTGRES_BIN initdb HINTS ${postgres_directories} REQUIRED)
find_program(PGBOUNCER pgbouncer HINTS /usr/sbin REQUIRED)

gridlevel_library(server_test_support UNITY
  SOURCES support/databases.cc support/promise_checker.cc support/run_promises.cc
          support/stored_zone.cc
  PUBLIC gridlevel::process gridlevel::zone)
target_compile_options(gridlevel_server_test_support PRIVATE -O1)
target_compile_definitions(gridlevel_server_test_support PRIVATE GRIDLEVEL_POSTGRES_BIN="${POSTGRES_BIN}"
                           GRIDLEVEL_PGBOUNCER="${PGBOUNCER}")

gridlevel_test(server_test
  SOURCES best_effort_test.cc bounded_steps_test.cc invariants_test.cc simulation_test.cc site_test.cc store_test.cc
          zone_test.cc
  LINK gridlevel::offline_checked gridlevel::online_checked gridlevel::zone_checked
       gridlevel::server_test_support)
target_compile_definitions(server_test PRIVATE GRIDLEVEL_FIXTURES="${CMAKE_CURRENT_SOURCE_DIR}/fixtures")

gridlevel_test(concurrency_test SOURCES concurrency_test.cc LINK gridlevel::engine gridlevel::server_test_support)
