// What one column's header says, and what a sample of its cells holds.

#ifndef GRIDLEVEL_CLIENT_FILES_HEADING_H_
#define GRIDLEVEL_CLIENT_FILES_HEADING_H_

#include <optional>
#include <string>
#include <string_view>

#include "client/files/table.h"
#include "client/files/words.h"

namespace gridlevel::files {

enum class Content {
  kEmpty,
  kText,
  kUnit,    // Text that names one.
  kNumber,  // With or without a unit.
  kZone,
  kDate,  // Or midnight.
  kDateAndTime,
  kTimeOfDay,
  kFrom1970,  // Seconds or milliseconds, under a header that says so.
};

inline bool IsTime(Content content) { return content >= Content::kDate; }

struct Heading {
  bool Says(std::string_view vocabulary) const { return HasAny(words, vocabulary); }
  bool names_units() const {
    return Says("unit units uom unite einheit eenheid enhet enhed maleenhed unidad unita");
  }

  std::string text;
  Words words;
  std::string whole;  // Letters and digits only.
  std::string name;   // The same without the unit.
  std::string unit;   // Its short name, or else whatever stands in brackets.

  Content content = Content::kEmpty;  // Of most cells.
  std::string example;                // The first of those.
  bool varies = false;
  double highest = 0;  // Of the numbers, without their signs.
  bool holds_ranges = false;
  std::string_view range_mark = " - ";  // See SplitRange().
};

// "Energy (kWh)", "energy [kWh]", "energy_kwh" and "Energy in kWh" are all "energy" in "kwh".
Heading ReadHeading(std::string_view text);

// Which end of a row's time the header names.
enum class Side { kNeither, kStart, kEnd };
Side SideOf(const Heading& heading);
bool IsSideWord(std::string_view word);

inline constexpr std::string_view kHourWords = "hour hr he hora heure stunde uur ora uhrzeit klo";

// Fills in the heading's second half.
void Sample(const Table& table, size_t first_row, size_t column, Heading& heading);

// By the cell alone, so never a zone or a time from 1970.
Content ContentOf(std::string_view cell);

// "s" or "ms", if the number would then be a time from 2001 to 2096.
std::optional<std::string> SecondsFrom1970Unit(std::string_view cell);

// Empty, or a word such as N/A.
bool IsBlank(std::string_view cell);

// Such as "kW", "(h)" or "EUR/MWh", in a row below the header. Empty if the cell is no unit.
std::string UnitInRowOfUnits(std::string_view cell);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_HEADING_H_
