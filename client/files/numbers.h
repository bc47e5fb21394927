// Numbers and quantities in cells, with either decimal mark.

#ifndef GRIDLEVEL_CLIENT_FILES_NUMBERS_H_
#define GRIDLEVEL_CLIENT_FILES_NUMBERS_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/files/header.h"
#include "client/files/units.h"

namespace gridlevel::files {

// Only digits, with or without a minus sign.
std::optional<int64_t> PlainInteger(std::string_view cell);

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

  // The short name of the unit that the column has in that row.
  const std::string& UnitIn(size_t row, const Column& column);

  // In whichever unit the cell names, or else in `unit`. That may be unknown.
  struct Measure {
    double value;
    Unit unit;
    bool is_bare;
  };
  absl::StatusOr<Measure> ReadMeasure(std::string_view cell, const std::string& unit);

  // In a file in slots, a bare whole number is watts or slots.
  absl::StatusOr<double> Power(std::string_view cell, const std::string& unit, bool in_slots);
  absl::StatusOr<absl::Duration> Duration(std::string_view cell, const std::string& unit,
                                          bool in_slots);
  absl::StatusOr<double> Energy(std::string_view cell, const std::string& unit);
  // Per MWh, which is also the unit of a bare number.
  absl::StatusOr<double> Price(std::string_view cell, const std::string& unit);

 private:
  std::optional<char> FilesDecimalMark() const;
  absl::StatusOr<char> DecimalMark(std::string_view cell);
  Unit Known(const std::string& unit);
  absl::StatusOr<double> InUnitsOf(Quantity quantity, std::string_view cell, const Measure& measure,
                                   const std::string& unit) const;

  const Table& table_;
  const size_t first_row_;
  const std::vector<const Column*> columns_;
  const ReadOptions& options_;
  std::optional<std::optional<char>> mark_;  // Once it has been looked for.
  // A file has few units, and making sense of one takes longer than reading a row.
  std::map<std::string, Unit> units_;
  std::map<std::pair<size_t, std::string_view>, std::string>
      units_in_cells_;  // By column and cell.
  std::map<std::pair<std::string, std::string>, std::string>
      price_units_;  // By the column's and the cell's.
};

// The nearest, or one so large that the checks refuse it.
int64_t NearestInteger(double value);
inline Watts ToWatts(double watts) { return Watts(NearestInteger(watts)); }

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_NUMBERS_H_
