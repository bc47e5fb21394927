#include "client/files/numbers.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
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
std::optional<NumberReader::Number> ReadSimple(std::string_view cell) {
  const size_t digits = std::ranges::find_if_not(cell, absl::ascii_isdigit) - cell.begin();
  if (digits == 0) return std::nullopt;
  std::string text(cell);
  if (text[digits] == ',' && IsDigitAt(text, digits + 1)) text[digits] = '.';
  NumberReader::Number number{};
  const char* const end = text.data() + text.size();
  auto [rest, error] = std::from_chars(text.data(), end, number.value, std::chars_format::fixed);
  const bool may_be_grouped = static_cast<size_t>(rest - text.data()) == digits + 4;
  if (error != std::errc() || may_be_grouped) return std::nullopt;
  if (rest != end && *rest == ' ') ++rest;
  if (!std::all_of(rest, end, absl::ascii_isalpha)) return std::nullopt;
  std::transform(rest, end, std::back_inserter(number.unit), absl::ascii_tolower);
  return number;
}

std::optional<double> WattsIn(std::string_view unit) {
  constexpr std::pair<std::string_view, double> kUnits[] = {{"w", 1},    {"kw", 1e3}, {"mw", 1e6},
                                                            {"gw", 1e9}, {"watt", 1}, {"watts", 1}};
  for (const auto& [name, watts] : kUnits) {
    if (unit == name) return watts;
  }
  return std::nullopt;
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

// Whether a unit such as "ct/kwh", "eurocentperkwh" or "pence/kwh" is in hundredths of a currency.
bool IsHundredths(const std::string& unit) {
  std::string money = absl::StrReplaceAll(unit.substr(0, unit.size() - 3),
                                          {{"/", ""}, {"per", ""}, {"pro", ""}, {".", ""}});
  const auto ends_money = [&](std::string_view name) { return money.ends_with(name); };
  return money == "c" || money == "p" || money == "rp" || money == "gbx" ||
         std::ranges::any_of(
             std::array{"ct", "cts", "cent", "cents", "pence", "ore", "øre", "öre", "¢"},
             ends_money);
}

absl::Status NotANumber(std::string_view cell) {
  return absl::InvalidArgumentError(Quoted(cell) + " is not a number");
}

absl::Status NeedsUnit(std::string_view cell, const char* field, const char* choices,
                       const char* example) {
  return Ambiguous(absl::StrCat(Quoted(cell), " may be ", choices,
                                "; write the unit, or pass --unit ", field, "=", example));
}

}  // namespace

std::optional<int64_t> PlainInteger(std::string_view cell) {
  int64_t value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return error == std::errc() && end == cell.data() + cell.size() ? std::optional(value)
                                                                  : std::nullopt;
}

bool IsBlank(std::string_view cell) {
  if (cell.empty()) return true;
  if (absl::ascii_isdigit(cell[0])) return false;
  return std::ranges::any_of(std::array{"-", "na", "n/a", "null", "none"}, [&](const char* word) {
    return absl::EqualsIgnoreCase({cell.data(), cell.size()}, word);
  });
}

int64_t NearestInteger(double value) { return std::llround(std::clamp(value, -1e18, 1e18)); }

std::optional<char> NumberReader::FilesDecimalMark() {
  if (searched_mark_) return *searched_mark_;
  bool points = false;
  bool commas = false;
  for (size_t row = first_row_; row < table_.size(); ++row) {
    for (const Column* column : columns_) {
      if (column == nullptr) continue;
      const std::string digits = Split(WithoutCurrency(table_.cell(row, column->index))).digits;
      const bool as_point = WithMark(digits, '.').has_value();
      const bool as_comma = WithMark(digits, ',').has_value();
      points |= as_point && !as_comma;
      commas |= as_comma && !as_point;
    }
  }
  return searched_mark_.emplace(points == commas ? std::nullopt
                                                 : std::optional(points ? '.' : ','));
}

absl::StatusOr<NumberReader::Number> NumberReader::Read(std::string_view cell) {
  if (const auto integer = PlainInteger(cell)) return Number{static_cast<double>(*integer)};
  if (auto simple = ReadSimple(cell)) return *std::move(simple);
  Spelling spelling = Split(cell);
  if (spelling.digits.empty()) return NotANumber(cell);
  std::optional<std::string> number = WithMark(spelling.digits, '.');
  const std::optional<std::string> as_comma = WithMark(spelling.digits, ',');
  if (number && as_comma && number != as_comma) {
    std::optional<char> mark = options_.decimal_mark;
    if (!mark)
      mark = spelling.exponent.empty() ? FilesDecimalMark()
                                       : spelling.digits[spelling.digits.find_first_of(".,")];
    // Where commas separate cells, a point is not used to group digits.
    if (!mark && table_.separator() == ',' && absl::StrContains(spelling.digits, '.')) mark = '.';
    if (!mark) {
      return Ambiguous(Quoted(cell) +
                       " may have a decimal mark or a thousands separator; pass --decimal point or "
                       "--decimal comma");
    }
    if (*mark == ',') number = as_comma;
  }
  double value = 0;
  if (!absl::SimpleAtod(number.value_or(as_comma.value_or("")) + spelling.exponent, &value) ||
      !std::isfinite(value))
    return NotANumber(cell);
  return Number{spelling.negative ? -value : value, std::move(spelling.unit)};
}

absl::StatusOr<double> NumberReader::Power(std::string_view cell, const std::string& unit,
                                           bool in_slots) {
  GRIDLEVEL_TRY_ASSIGN(const Number number, Read(cell));
  const std::string& stated = number.unit.empty() ? unit : number.unit;
  if (stated.empty()) {
    if (in_slots && number.value == std::floor(number.value)) return number.value;
    return NeedsUnit(cell, "power", "kW or W", "kW");
  }
  if (const auto watts = WattsIn(stated)) return number.value * *watts;
  return number.unit.empty() ? NeedsUnit(cell, "power", "kW or W", "kW")
                             : absl::InvalidArgumentError(Quoted(cell) + " is not a power");
}

absl::StatusOr<double> NumberReader::Energy(std::string_view cell, const std::string& unit) {
  GRIDLEVEL_TRY_ASSIGN(const Number number, Read(cell));
  const std::string_view stated = number.unit.empty() ? unit : number.unit;
  if (stated.ends_with('h')) {
    if (const auto watts = WattsIn(stated.substr(0, stated.size() - 1)))
      return number.value * *watts;
  }
  return number.unit.empty() ? NeedsUnit(cell, "energy", "kWh or Wh", "kWh")
                             : absl::InvalidArgumentError(Quoted(cell) + " is not an energy");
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
    if (number->unit.empty()) return NeedsUnit(cell, "duration", "hours, minutes or slots", "h");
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
  const std::string& stated = number.unit.ends_with("wh") || unit.empty() ? number.unit : unit;
  if (stated.empty()) return number.value;
  if (!stated.ends_with("kwh") && !stated.ends_with("mwh")) {
    return Ambiguous(
        absl::StrCat("a price in ", Quoted(stated),
                     " may be per kWh or per MWh; pass --unit price=EUR/MWh, EUR/kWh or ct/kWh"));
  }
  return number.value * (stated.ends_with("kwh") ? 1000 : 1) / (IsHundredths(stated) ? 100 : 1);
}

}  // namespace gridlevel::files
