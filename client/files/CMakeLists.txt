find_package(ICU REQUIRED COMPONENTS uc)
find_package(nlohmann_json CONFIG REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

gridlevel_library(files
  SOURCES awattar.cc circuit_file.cc date_syntax.cc dates.cc header.cc numbers.cc outlet_columns.cc plot.cc
          profile_file.cc request_file.cc series_file.cc table.cc text.cc visit_columns.cc writing.cc
  PUBLIC gridlevel::model
  PRIVATE ${CSV_LIBRARY} ICU::uc absl::flat_hash_map absl::flat_hash_set absl::str_format gridlevel::text nlohmann_json::nlohmann_json)
