// A meter's registers: what it draws and what it feeds in, perhaps for each tariff.

#ifndef GRIDLEVEL_CLIENT_FILES_REGISTERS_H_
#define GRIDLEVEL_CLIENT_FILES_REGISTERS_H_

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace gridlevel::files {

enum class Direction { kNone, kImport, kExport };

struct Register {
  // Only such a name makes a load negative by itself: "Production" may be a workshop.
  bool is_fed_in() const { return direction == Direction::kExport && is_at_connection; }

  Direction direction = Direction::kNone;
  // "Import" and "export" are at the connection. "Consumption" and "generation" may be behind it.
  bool is_at_connection = false;
  bool is_of_one_tariff = false;
  std::string rest;  // The name's other words.
};

// For a header or a cell, such as "Offtake Night", "Export T2 (kWh)" or "1-0:2.8.0".
Register RegisterNamed(std::string_view name);

// Such as: the load is "Import" - "Export".
std::string SumText(std::vector<std::pair<Direction, std::string>> terms);

inline constexpr size_t kMaxRegisters = 16;

// Whether they are different parts of one load, which count nothing twice.
bool AddUp(const std::vector<Register>& registers);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_REGISTERS_H_
