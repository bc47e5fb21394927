# The headers that other projects see, whether they install gridlevel or fetch it.

set(GRIDLEVEL_PUBLIC_HEADERS ${PROJECT_BINARY_DIR}/include/gridlevel)
# It runs in every build, takes a moment, and touches only what has changed.
add_custom_target(gridlevel_public_headers ALL VERBATIM
  COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DOUTPUT=${GRIDLEVEL_PUBLIC_HEADERS}
          -P ${CMAKE_CURRENT_LIST_DIR}/WritePublicHeaders.cmake)
