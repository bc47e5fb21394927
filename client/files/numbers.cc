#include "client/files/numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/file_or_flag.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::files {
namespace {

struct Spelling {
  bool negative = false;
  std::string digits;  // With its marks and gaps.
  std::string exponent;
  std::string unit;
};

bool IsDigitAt(std::string_view text, size_t i) {
  return i < text.size() && absl::ascii_isdigit(text[i]);
}

Spelling Split(std::string_view cell) {
  std::string text = Plain(cell);
  absl::AsciiStrToLower(&text);
  Spelling spelling;
  size_t i = 0;
  // Accountants write a negative number as (12) or 12-.
  if (text.size() > 2 && text.front() == '(' && text.back() == ')')
    text = "-" + text.substr(1, text.size() - 2);
  if (text.size() > 1 && text.back() == '-' && IsDigitAt(text, 0))
    std::ranges::rotate(text, text.end() - 1);
  if (text.starts_with('-') || text.starts_with('+')) spelling.negative = text[i++] == '-';
  const size_t begin = i;
  while (IsDigitAt(text, i) || (IsDigitAt(text, i + 1) &&
                                std::string_view(".,' ").find(text[i]) != std::string_view::npos))
    ++i;
  spelling.digits = text.substr(begin, i - begin);
  if (i < text.size() && text[i] == 'e') {
    size_t end = i + 1 + size_t{text[i + 1] == '-' || text[i + 1] == '+'};
    if (IsDigitAt(text, end)) {
      while (IsDigitAt(text, end)) ++end;
      spelling.exponent = text.substr(i, end - i);
      i = end;
    }
  }
  std::ranges::remove_copy(std::string_view(text).substr(i), std::back_inserter(spelling.unit),
                           ' ');
  return spelling;
}

// The number without its groups, if it is well formed with this decimal mark.
std::optional<std::string> WithMark(const std::string& digits, char mark) {
  const size_t point = std::min(digits.find(mark), digits.size());
  const std::string fraction = digits.substr(std::min(point + 1, digits.size()));
  if (!std::ranges::all_of(fraction, absl::ascii_isdigit)) return std::nullopt;
  std::string whole;
  size_t group = 0;
  size_t groups = 0;
  for (size_t i = 0; i <= point; ++i) {
    if (i < point && absl::ascii_isdigit(digits[i])) {
      whole += digits[i];
      ++group;
      continue;
    }
    const bool grouped = groups > 0 || i < point;
    if (grouped && (groups++ > 0 ? group != 3 : group == 0 || group > 3 || whole[0] == '0'))
      return std::nullopt;
    group = 0;
  }
  return whole + "." + fraction;
}

// Most cells are like 7.2kW or 7,2 kW, and need none of the care that the others take.
// With the file's decimal mark known, neither does 7,250.
std::optional<NumberReader::Number> ReadSimple(std::string_view cell, std::optional<char> mark) {
  const size_t digits = std::ranges::find_if_not(cell, absl::ascii_isdigit) - cell.begin();
  if (digits == 0) return std::nullopt;
  std::string text(cell);
  if (text[digits] == ',' && IsDigitAt(text, digits + 1)) text[digits] = '.';
  NumberReader::Number number{};
  const char* const end = text.data() + text.size();
  auto [rest, error] = std::from_chars(text.data(), end, number.value, std::chars_format::fixed);
  const bool may_be_grouped = static_cast<size_t>(rest - text.data()) == digits + 4 &&
                              digits <= 3 && cell[0] != '0' && cell[digits] != mark;
  if (error != std::errc() || may_be_grouped) return std::nullopt;
  if (rest != end && *rest == ' ') ++rest;
  if (!std::all_of(rest, end, absl::ascii_isalpha)) return std::nullopt;
  std::transform(rest, end, std::back_inserter(number.unit), absl::ascii_tolower);
  return number;
}

// Spreadsheets write €12 and -€12.
std::string WithoutCurrency(std::string_view cell) {
  const std::string sign(cell.starts_with('-') ? "-" : "");
  for (const std::string_view currency : {"€", "$", "£"}) {
    if (!cell.substr(sign.size()).starts_with(currency)) continue;
    const std::string rest = Plain(cell.substr(sign.size() + currency.size()));
    return absl::StrCat(sign, absl::StripLeadingAsciiWhitespace(rest));
  }
  return std::string(cell);
}

// A cell's unit has lost its spaces, as in "eurocentperkwh".
std::string PriceUnitIn(const std::string& squashed) {
  return UnitNamedIn(absl::StrReplaceAll(squashed, {{"perkwh", "/kwh"},
                                                    {"prokwh", "/kwh"},
                                                    {"permwh", "/mwh"},
                                                    {"kwh", " kwh"},
                                                    {"mwh", " mwh"}}));
}

absl::Status NotANumber(std::string_view cell) {
  return absl::InvalidArgumentError(Quoted(cell) + " is not a number");
}

absl::Status NeedsUnit(std::string_view cell, const char* field,
                       const std::vector<std::string>& choices, const ReadOptions& options) {
  return Ambiguous(absl::StrCat(Quoted(cell), " has no unit; write one, or pass ",
                                options.Choices("--unit", field, choices)));
}

}  // namespace

std::optional<int64_t> PlainInteger(std::string_view cell) {
  int64_t value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return error == std::errc() && end == cell.data() + cell.size() ? std::optional(value)
                                                                  : std::nullopt;
}

int64_t NearestInteger(double value) { return std::llround(std::clamp(value, -1e18, 1e18)); }

std::optional<char> NumberReader::FilesDecimalMark() const {
  bool points = false;
  bool commas = false;
  for (size_t row = first_row_; row < table_.size(); ++row) {
    for (const Column* column : columns_) {
      if (column == nullptr) continue;
      const std::string_view cell = table_.cell(row, column->index);
      const bool may_tell_more = (!points && cell.find('.') != std::string_view::npos) ||
                                 (!commas && cell.find(',') != std::string_view::npos);
      if (!may_tell_more) continue;
      const std::string digits = Split(WithoutCurrency(cell)).digits;
      const bool as_point = WithMark(digits, '.').has_value();
      const bool as_comma = WithMark(digits, ',').has_value();
      points |= as_point && !as_comma;
      commas |= as_comma && !as_point;
    }
  }
  return points == commas ? std::nullopt : std::optional(points ? '.' : ',');
}

absl::StatusOr<char> NumberReader::DecimalMark(std::string_view cell) {
  const bool has_point = cell.find('.') != std::string_view::npos;
  if (table_.is_document() && has_point) return '.';
  if (!mark_) {
    const std::optional<char> shown = FilesDecimalMark();
    const std::string objection = absl::StrCat(
        "other numbers have a decimal ", shown == '.' ? "point" : "comma", "; leave the flag out");
    GRIDLEVEL_TRY_ASSIGN(
        mark_, FileOrFlag(shown, options_.decimal_mark, "--decimal", objection, options_));
  }
  if (*mark_) return **mark_;
  // Where commas separate cells, a point is not used to group digits.
  if (table_.separator() == ',' && has_point) return '.';
  return Ambiguous(
      Quoted(cell) +
      " may have a decimal mark or a thousands separator; pass --decimal point or --decimal comma");
}

absl::StatusOr<NumberReader::Number> NumberReader::Read(std::string_view cell) {
  if (const auto integer = PlainInteger(cell)) return Number{static_cast<double>(*integer)};
  if (auto simple = ReadSimple(cell, mark_.value_or(std::nullopt))) return *std::move(simple);
  Spelling spelling = Split(cell);
  if (spelling.digits.empty()) return NotANumber(cell);
  std::optional<std::string> number = WithMark(spelling.digits, '.');
  const std::optional<std::string> as_comma = WithMark(spelling.digits, ',');
  if (number && as_comma && number != as_comma) {
    char mark = spelling.digits[spelling.digits.find_first_of(".,")];
    if (spelling.exponent.empty()) {
      GRIDLEVEL_TRY_ASSIGN(mark, DecimalMark(cell));
    }
    if (mark == ',') number = as_comma;
  }
  double value = 0;
  if (!absl::SimpleAtod(number.value_or(as_comma.value_or("")) + spelling.exponent, &value) ||
      !std::isfinite(value))
    return NotANumber(cell);
  return Number{spelling.negative ? -value : value, std::move(spelling.unit)};
}

const std::string& NumberReader::UnitIn(size_t row, const Column& column) {
  const std::string_view cell = column.unit_column ? table_.cell(row, *column.unit_column) : "";
  if (IsBlank(cell)) return column.unit;
  const auto [known, is_new] = units_in_cells_.try_emplace({column.index, cell});
  if (is_new) known->second = JoinUnits(column.unit, UnitInCell(cell));
  return known->second;
}

Unit NumberReader::Known(const std::string& unit) {
  const auto [known, is_new] = units_.try_emplace(unit);
  if (is_new) known->second = UnitOf(unit);
  return known->second;
}

absl::StatusOr<NumberReader::Measure> NumberReader::ReadMeasure(std::string_view cell,
                                                                const std::string& unit) {
  GRIDLEVEL_TRY_ASSIGN(const Number number, Read(cell));
  const bool is_bare = number.unit.empty();
  if (is_bare && unit.empty()) return Measure{number.value, {}, true};
  return Measure{number.value, Known(is_bare ? unit : number.unit), is_bare};
}

absl::StatusOr<double> NumberReader::InUnitsOf(Quantity quantity, std::string_view cell,
                                               const Measure& measure,
                                               const std::string& unit) const {
  if (measure.unit.quantity == quantity) return measure.value * measure.unit.factor;
  const bool is_power = quantity == Quantity::kPower;
  if (measure.is_bare && measure.unit.quantity == Quantity::kUnknown)
    return is_power ? NeedsUnit(cell, "power", {"kW", "W"}, options_)
                    : NeedsUnit(cell, "energy", {"kWh", "Wh"}, options_);
  return absl::InvalidArgumentError(
      absl::StrCat(Quoted(cell), measure.is_bare ? " in " + unit : "",
                   is_power ? " is not a power" : " is not an energy"));
}

absl::StatusOr<double> NumberReader::Power(std::string_view cell, const std::string& unit,
                                           bool in_slots) {
  GRIDLEVEL_TRY_ASSIGN(const Measure measure, ReadMeasure(cell, unit));
  if (in_slots && measure.is_bare && unit.empty() && measure.value == std::floor(measure.value))
    return measure.value;
  return InUnitsOf(Quantity::kPower, cell, measure, unit);
}

absl::StatusOr<double> NumberReader::Energy(std::string_view cell, const std::string& unit) {
  GRIDLEVEL_TRY_ASSIGN(const Measure measure, ReadMeasure(cell, unit));
  return InUnitsOf(Quantity::kEnergy, cell, measure, unit);
}

absl::StatusOr<absl::Duration> NumberReader::Duration(std::string_view cell,
                                                      const std::string& unit, bool in_slots) {
  const absl::StatusOr<Number> number = Read(cell);
  if (IsAmbiguous(number.status())) return number.status();
  if (number.ok()) {
    const std::string& stated = number->unit.empty() ? unit : number->unit;
    const bool whole = number->value == std::floor(number->value);
    if (whole && (stated.empty() ? in_slots : stated.starts_with("slot")))
      return options_.timebase.slot_length() * number->value;
    const bool is_word = !stated.empty() && std::ranges::all_of(stated, absl::ascii_isalpha);
    if (const auto one = ParseDuration("1" + stated); is_word && one.ok()) {
      return absl::Microseconds(std::round(absl::ToDoubleMicroseconds(*one) * number->value));
    }
    if (number->unit.empty()) return NeedsUnit(cell, "duration", {"h", "min", "s"}, options_);
  }
  // Several terms: 1h30m, 1:30, or ISO 8601's PT1H30M.
  const std::string text = Plain(cell);
  const auto duration =
      ParseDuration(absl::StartsWithIgnoreCase(text, "PT") ? text.substr(2) : text);
  if (duration.ok() && unit.starts_with("m") && std::ranges::count(text, ':') == 1 &&
      unit.ends_with(":ss"))
    return *duration / 60;
  return duration.ok() ? duration
                       : absl::InvalidArgumentError(
                             Quoted(cell) + " is not a duration; write it like 90m, 1.5h or 1:30");
}

absl::StatusOr<double> NumberReader::Price(std::string_view cell, const std::string& unit) {
  GRIDLEVEL_TRY_ASSIGN(const Number number, Read(WithoutCurrency(cell)));
  if (std::ranges::any_of(number.unit, absl::ascii_isdigit)) return NotANumber(cell);
  if (number.unit.empty() && unit.empty()) return number.value;
  const auto [joined, is_new] = price_units_.try_emplace({unit, number.unit});
  if (is_new) joined->second = JoinUnits(unit, PriceUnitIn(number.unit));
  const Unit stated = Known(joined->second);
  if (stated.quantity == Quantity::kPrice) return number.value * stated.factor;
  if (stated.quantity == Quantity::kEnergy) return number.value * (1e6 / stated.factor);
  if (stated.quantity != Quantity::kMoney && stated.quantity != Quantity::kUnknown)
    return absl::InvalidArgumentError(
        absl::StrCat(Quoted(cell), " in ", joined->second, " is not a price"));
  const std::vector<std::string> choices = stated.factor < 1
                                               ? std::vector<std::string>{"ct/kWh"}
                                               : std::vector<std::string>{"EUR/MWh", "EUR/kWh"};
  return Ambiguous(absl::StrCat("a price in ", Quoted(number.unit.empty() ? unit : number.unit),
                                " does not say what it is for; pass ",
                                options_.Choices("--unit", "price", choices)));
}

}  // namespace gridlevel::files
