add_subdirectory(common)
add_subdirectory(websocket)
add_subdirectory(ocpp)
add_subdirectory(mqtt)
add_subdirectory(openadr)

gridlevel_program(gridlevel-bridge SOURCES main.cc
  LINK gridlevel::mqtt gridlevel::ocpp gridlevel::openadr gridlevel::service_process)
target_compile_definitions(gridlevel-bridge PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
