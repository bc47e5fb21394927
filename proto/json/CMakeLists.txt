find_package(nlohmann_json CONFIG REQUIRED)

# For the programs alone, since the installed libraries do without nlohmann_json.
gridlevel_library(json SOURCES json.cc
                  PUBLIC absl::time protobuf::libprotobuf
                  PRIVATE gridlevel::messages gridlevel::text nlohmann_json::nlohmann_json)
