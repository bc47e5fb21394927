find_package(nlohmann_json CONFIG REQUIRED GLOBAL)

gridlevel_library(ocpp_messages UNITY
  SOURCES dialect.cc dialect_16.cc dialect_201.cc fields.cc frame.cc meter_values.cc
  PUBLIC absl::time nlohmann_json::nlohmann_json PRIVATE absl::strings gridlevel::auth gridlevel::model)
