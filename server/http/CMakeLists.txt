find_package(nlohmann_json CONFIG REQUIRED)
find_file(GRIDLEVEL_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "Chart.js 3, for the status page")

set(page_files icon.svg index.html circuits.js dom.js format.js load_chart.js page.css page.js)
list(TRANSFORM page_files PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/page/)
list(APPEND page_files ${GRIDLEVEL_CHART_JS})
add_custom_command(OUTPUT page_files.inc DEPENDS embed.cmake ${page_files} VERBATIM
                   COMMAND ${CMAKE_COMMAND} "-DFILES=${page_files}" -DOUTPUT=page_files.inc
                           -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)

gridlevel_library(http UNITY SOURCES call_guard.cc connect.cc page_data.cc page_files.inc status_page.cc
  PUBLIC gridlevel::api gridlevel::config gridlevel::http_port PRIVATE nlohmann_json::nlohmann_json)
target_include_directories(gridlevel_http SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
