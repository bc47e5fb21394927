function(gridlevel_fuzzer name)
  gridlevel_program(${name}_fuzzer SOURCES ${name}_fuzzer.cc LINK ${ARGN})
  target_link_options(${name}_fuzzer PRIVATE -fsanitize=fuzzer)
endfunction()

gridlevel_fuzzer(circuit_file gridlevel::files)
gridlevel_fuzzer(json_file gridlevel::files)
gridlevel_fuzzer(mqtt_order gridlevel::mqtt)
gridlevel_fuzzer(ocpp_frame gridlevel::ocpp_messages)
gridlevel_fuzzer(openadr_event gridlevel::openadr_events)
gridlevel_fuzzer(request_file gridlevel::files)
gridlevel_fuzzer(series_file gridlevel::files)
gridlevel_fuzzer(xml_file gridlevel::files)
gridlevel_fuzzer(request gridlevel::messages gridlevel::text)
# The rest of the zone would only add build time.
target_sources(request_fuzzer PRIVATE ${PROJECT_SOURCE_DIR}/server/zone/runs.cc
                                      ${PROJECT_SOURCE_DIR}/server/zone/validation.cc)
