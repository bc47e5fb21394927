gridlevel_library(fault_support UNITY SOURCES replicas.cc traffic.cc
                  PUBLIC gridlevel::e2e_support gridlevel::meter gridlevel::server_test_support
                  PRIVATE GTest::gtest)
target_compile_options(gridlevel_fault_support PRIVATE -O0)

gridlevel_library(costly_input SOURCES costly_input.cc PUBLIC gridlevel::fault_support)
target_compile_options(gridlevel_costly_input PRIVATE -O1)

gridlevel_test(bounded_work_test SOURCES bounded_work_test.cc trimming_test.cc
               LINK gridlevel::costly_input)
add_dependencies(bounded_work_test gridleveld)

add_library(disk_shim MODULE disk_shim.cc)
target_compile_features(disk_shim PRIVATE cxx_std_20)
gridlevel_own_code(disk_shim)

gridlevel_test(fault_test
  SOURCES disk_test.cc limits_test.cc peers_test.cc replicas_test.cc security_test.cc
  LINK gridlevel::auth gridlevel::fault_support gridlevel::services)
target_compile_definitions(fault_test PRIVATE GRIDLEVEL_DISK_SHIM="$<TARGET_FILE:disk_shim>")
add_dependencies(fault_test disk_shim gridlevel gridleveld)

add_library(many_cores_shim MODULE many_cores_shim.cc)
gridlevel_own_code(many_cores_shim)

gridlevel_test(storage_fault_test
  SOURCES database_connections_test.cc database_contents_test.cc database_standby_test.cc
          forgetful_nat.cc storage_setup_test.cc
  LINK gridlevel::fault_support)
target_compile_definitions(storage_fault_test PRIVATE GRIDLEVEL_MANY_CORES_SHIM="$<TARGET_FILE:many_cores_shim>")
add_dependencies(storage_fault_test gridlevel gridleveld many_cores_shim)

gridlevel_test(fairness_test SOURCES cancelling_test.cc outliers_test.cc shares_test.cc
               LINK gridlevel::fault_support gridlevel::services)
add_dependencies(fairness_test gridlevel gridleveld)
