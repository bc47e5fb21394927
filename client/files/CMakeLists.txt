find_package(EXPAT REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc)
find_package(nlohmann_json CONFIG REQUIRED)
find_library(CSV_LIBRARY csv REQUIRED)

gridlevel_library(files
  SOURCES circuit_file.cc counters.cc date_syntax.cc dates.cc header.cc header_row.cc heading.cc intervals.cc
          json_lists.cc json_table.cc numbers.cc outlet_columns.cc plot.cc profile_file.cc read_options.cc registers.cc
          request_columns.cc request_file.cc row_filter.cc series_columns.cc series_file.cc series_parts.cc series_rows.cc
          splits.cc table.cc tariff.cc text.cc time_columns.cc time_marks.cc time_zones.cc unit_columns.cc units.cc
          visit_columns.cc words.cc writing.cc xml_table.cc zone_columns.cc
  PUBLIC gridlevel::model
  PRIVATE ${CSV_LIBRARY} EXPAT::EXPAT ICU::uc absl::flat_hash_map absl::flat_hash_set absl::str_format gridlevel::text
          nlohmann_json::nlohmann_json)
