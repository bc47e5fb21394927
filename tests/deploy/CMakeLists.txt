find_program(PROMTOOL promtool REQUIRED)
set(deploy ${PROJECT_SOURCE_DIR}/deploy)

function(gridlevel_deploy_test name)
  add_test(NAME Deploy.${name} COMMAND ${ARGN} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(Deploy.${name} PROPERTIES TIMEOUT 300 LABELS deploy_test
    ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:${POSTGRES_BIN};PATH=path_list_prepend:${PROJECT_BINARY_DIR}/bin")
endfunction()

gridlevel_deploy_test(PrometheusConfig ${PROMTOOL} check config --lint-fatal ${deploy}/prometheus/prometheus.yml)
gridlevel_deploy_test(ComposePrometheusConfig ${PROMTOOL} check config --syntax-only ${deploy}/compose/prometheus.yml)
gridlevel_deploy_test(PrometheusRules ${PROMTOOL} test rules rules_test.yml bridge_rules_test.yml)
gridlevel_deploy_test(Monitoring /usr/bin/python3 -B monitoring_test.py)
gridlevel_deploy_test(Dockerfile /usr/bin/python3 -B dockerfile_test.py)
gridlevel_deploy_test(Settings /usr/bin/python3 -B settings_test.py)
# Sanitized libraries do not link into a plain program.
if(NOT GRIDLEVEL_SANITIZE)
  gridlevel_deploy_test(InstalledLibraries ${PROJECT_SOURCE_DIR}/scripts/check-libraries installed ${PROJECT_BINARY_DIR})
endif()
