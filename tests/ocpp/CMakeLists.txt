gridlevel_test(ocpp_test SOURCES schedule_test.cc LINK gridlevel::ocpp)

# These need `npm ci` here, which scripts/test runs.
find_program(NODE node REQUIRED)
foreach(name IN ITEMS charging deploy guards outages quirks workplace)
  add_test(NAME Ocpp.${name} COMMAND ${NODE} --test ${name}.test.mjs WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(Ocpp.${name} PROPERTIES TIMEOUT 900 LABELS ocpp_test
                       ENVIRONMENT GRIDLEVEL_BIN=${PROJECT_BINARY_DIR}/bin)
endforeach()
