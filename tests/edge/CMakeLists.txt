gridlevel_test(edge_test
  SOURCES connections_test.cc http_test.cc nginx_test.cc relay_link_test.cc sizing_test.cc sockets.cc
          tls_renewal_test.cc
  LINK gridlevel::fault_support gridlevel::services)
target_compile_definitions(edge_test PRIVATE GRIDLEVEL_SOURCE_DIRECTORY="${PROJECT_SOURCE_DIR}"
                           GRIDLEVEL_PYTHON_STUBS="${PROJECT_BINARY_DIR}/tests/e2e/python")
add_dependencies(edge_test gridlevel gridleveld python_stubs)
