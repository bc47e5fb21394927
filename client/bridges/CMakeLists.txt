add_subdirectory(common)
add_subdirectory(websocket)
add_subdirectory(ocpp)

gridlevel_program(gridlevel-bridge SOURCES main.cc LINK gridlevel::ocpp gridlevel::service_process)
target_compile_definitions(gridlevel-bridge PRIVATE GRIDLEVEL_VERSION="${PROJECT_VERSION}")
