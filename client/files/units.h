// Units, wherever a file names them.

#ifndef GRIDLEVEL_CLIENT_FILES_UNITS_H_
#define GRIDLEVEL_CLIENT_FILES_UNITS_H_

#include <optional>
#include <string>
#include <string_view>

namespace gridlevel::files {

enum class Quantity {
  kUnknown,
  kPower,          // In W.
  kEnergy,         // In Wh.
  kTime,           // In s.
  kMoney,          // In a whole currency.
  kPrice,          // In a whole currency per MWh.
  kCurrent,        // In A.
  kApparentPower,  // In VA.
  kOther,          // Of nothing that is scheduled, such as kvarh.
};

struct Unit {
  friend bool operator==(const Unit&, const Unit&) = default;

  Quantity quantity = Quantity::kUnknown;
  double factor = 1;
};

// The short name of a unit among other words: "kwh" for "Usage (kilowatt-hours)", and "ct/kwh" for
// "Price in pence per kWh". Currencies differ only in being whole or hundredths. It finds no times.
std::string UnitNamedIn(std::string_view text);

// For a cell in a column of units: the short name, or else its text in lower case.
std::string UnitInCell(std::string_view cell);

// For a short name, or that of a time.
Unit UnitOf(std::string_view name);

// `over` with whichever half of a price, money or energy, only `under` has.
std::string JoinUnits(const std::string& under, const std::string& over);

// Whether the two can be true of one value.
bool UnitsAgree(const std::string& first, const std::string& second);

// A limit as on a fuse: 25A, 3x25A or 17kVA.
struct Rating {
  int phases = 1;
  double value = 0;
  Unit unit;
};
std::optional<Rating> ParseRating(std::string_view text);

// The voltage is a phase's, unless it is one that occurs only between phases.
double RatedWatts(const Rating& rating, double volts);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_UNITS_H_
