// Numbers and quantities in cells, with either decimal mark.

#ifndef GRIDLEVEL_CLIENT_FILES_NUMBERS_H_
#define GRIDLEVEL_CLIENT_FILES_NUMBERS_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/header.h"

namespace gridlevel::files {

// Only digits, with or without a minus sign.
std::optional<int64_t> PlainInteger(std::string_view cell);

// Empty, or a word such as N/A.
bool IsBlank(std::string_view cell);

class NumberReader {
 public:
  // `columns` are searched for the decimal mark, if a value such as 1,234 needs it.
  NumberReader(const Table& table, const Header& header, std::vector<const Column*> columns,
               const ReadOptions& options)
      : table_(table),
        first_row_(header.first_data_row),
        columns_(std::move(columns)),
        options_(options) {}

  struct Number {
    double value;
    std::string unit;  // What follows it, in lower case and without spaces.
  };
  absl::StatusOr<Number> Read(std::string_view cell);

  // In a file in slots, a bare whole number is watts or slots.
  absl::StatusOr<double> Power(std::string_view cell, const std::string& unit, bool in_slots);
  absl::StatusOr<absl::Duration> Duration(std::string_view cell, const std::string& unit,
                                          bool in_slots);
  absl::StatusOr<double> Energy(std::string_view cell, const std::string& unit);
  // Per MWh, which is also the unit of a bare number.
  absl::StatusOr<double> Price(std::string_view cell, const std::string& unit);

 private:
  std::optional<char> FilesDecimalMark();

  const Table& table_;
  const size_t first_row_;
  const std::vector<const Column*> columns_;
  const ReadOptions& options_;
  std::optional<std::optional<char>> searched_mark_;
};

// The nearest, or one so large that the checks refuse it.
int64_t NearestInteger(double value);
inline Watts ToWatts(double watts) { return Watts(NearestInteger(watts)); }

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_NUMBERS_H_
