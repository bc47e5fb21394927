gridlevel_test(ocpp_test SOURCES ocpp/schedule_test.cc LINK gridlevel::ocpp)

# These need `npm ci` here, which scripts/test runs.
find_program(NODE node REQUIRED)
file(GLOB node_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.test.mjs */*.test.mjs)
foreach(file IN LISTS node_tests)
  string(REPLACE ".test.mjs" "" name "Protocols.${file}")
  add_test(NAME ${name} COMMAND ${NODE} --test ${file} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900 LABELS protocols
                       ENVIRONMENT GRIDLEVEL_BIN=${PROJECT_BINARY_DIR}/bin)
endforeach()
