find_package(nlohmann_json CONFIG REQUIRED)

gridlevel_test(cli_test SOURCES exports_test.cc file_commands_test.cc
               LINK gridlevel::e2e_support nlohmann_json::nlohmann_json)
add_dependencies(cli_test gridlevel)
