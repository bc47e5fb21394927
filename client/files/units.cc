#include "client/files/units.h"

#include <algorithm>
#include <numbers>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "client/files/text.h"
#include "client/files/words.h"
#include "core/text/quantities.h"

namespace gridlevel::files {
namespace {

struct Known {
  std::string_view name;
  std::string_view other_names;
  Unit unit;
};

using enum Quantity;
constexpr Known kUnits[] = {
    {"w", "watt watts", {kPower, 1}},
    {"kw", "kilowatt kilowatts", {kPower, 1e3}},
    {"mw", "megawatt megawatts maw", {kPower, 1e6}},
    {"gw", "gigawatt gigawatts", {kPower, 1e9}},
    {"wh", "watthour watthours", {kEnergy, 1}},
    {"kwh", "kwhr kwhs kilowatthour kilowatthours", {kEnergy, 1e3}},
    {"mwh", "mwhr megawatthour megawatthours", {kEnergy, 1e6}},
    {"gwh", "", {kEnergy, 1e9}},
    {"a", "amp amps ampere amperes", {kCurrent, 1}},
    {"va", "", {kApparentPower, 1}},
    {"kva", "", {kApparentPower, 1e3}},
    {"mva", "", {kApparentPower, 1e6}},
    {"kvar", "mvar", {kOther}},
    {"kvarh", "varh mvarh", {kOther}},
    {"m3", "", {kOther}},
    {"v", "volt volts", {kOther}},
    {"%", "percent", {kOther}},
    {"eur", "euro euros usd gbp chf sek nok dkk pln czk ron aud nzd cad kr", {kMoney, 1}},
    {"ct", "cts cent cents eurocent eurocents eurct c p pence ore rp gbx snt", {kMoney, 0.01}},
};

const Known* Find(std::string_view word) {
  const auto known = std::ranges::find_if(
      kUnits, [&](const Known& one) { return word == one.name || IsAmong(word, one.other_names); });
  return known == std::end(kUnits) ? nullptr : known;
}

struct Halves {
  std::string Joined() const {
    return money.empty() || rest.empty() ? money + rest : money + "/" + rest;
  }

  std::string money;
  std::string rest;
};

Halves HalvesOf(const std::string& name) {
  const size_t slash = name.find('/');
  if (slash != std::string::npos) return {name.substr(0, slash), name.substr(slash + 1)};
  return UnitOf(name).quantity == kMoney ? Halves{.money = name} : Halves{.rest = name};
}

Words WordsWithSigns(std::string_view text) {
  Words words = WordsOf(absl::StrReplaceAll(std::string(text), {{"c€", " ct "},
                                                                {"€", " eur "},
                                                                {"$", " usd "},
                                                                {"£", " gbp "},
                                                                {"¢", " ct "},
                                                                {"GBp", " gbx "},
                                                                {"%", " percent "},
                                                                {"/", " per "}}));
  // As in "k Wh" and "kilo watts".
  for (size_t i = 0; i + 1 < words.size(); ++i) {
    if (!IsAmong(words[i], "k m g kilo mega") || Find(words[i] + words[i + 1]) == nullptr) continue;
    words[i] += words[i + 1];
    words.erase(words.begin() + static_cast<ptrdiff_t>(i) + 1);
  }
  return words;
}

Halves HalvesIn(const Words& words) {
  Halves halves;
  const auto is_next = [&](size_t i, std::string_view names) {
    return i + 1 < words.size() && IsAmong(words[i + 1], names);
  };
  for (size_t i = 0; i < words.size(); ++i) {
    const Known* known = Find(words[i]);
    if (known == nullptr) continue;
    const bool is_letter = words[i].size() == 1;
    if (known->unit.quantity == kMoney) {
      const bool counts =
          !is_letter || words.size() == 1 || is_next(i, "per") || HasAny(words, "price rate");
      if (counts && halves.money != "ct") halves.money = known->name;
      continue;
    }
    // "7 kW" is a value, and a letter among other words is seldom a unit.
    const bool follows_number = i > 0 && IsDigits(words[i - 1]);
    const bool stands_alone = words.size() == 1 || (words[i] == "w" && i + 1 == words.size());
    if (!halves.rest.empty() || follows_number || (is_letter && !stands_alone)) continue;
    halves.rest = known->name;
    if (known->unit.quantity == kPower && is_next(i, "h hr hour hours")) halves.rest += 'h';
    if (known->unit.quantity == kEnergy && is_next(i, "per") && is_next(i + 1, "h"))
      halves.rest.pop_back();
  }
  return halves;
}

}  // namespace

std::string UnitNamedIn(std::string_view text) {
  const size_t open = std::min(text.find_first_of("(["), text.size());
  const std::string_view bracket = text.substr(open, text.find_first_of(")]", open) - open);
  const Halves inside = HalvesIn(WordsWithSigns(bracket));
  Halves halves = HalvesIn(WordsWithSigns(text));
  // In "Energy Wh (A)", the letter is a phase.
  if (bracket.size() == 2 && !halves.rest.empty() && inside.rest != "w") return halves.Joined();
  if (!inside.rest.empty()) halves.rest = inside.rest;
  if (halves.money != "ct" && !inside.money.empty()) halves.money = inside.money;
  return halves.Joined();
}

std::string UnitInCell(std::string_view cell) {
  const std::string named = UnitNamedIn(cell);
  return named.empty() ? Lower(cell) : named;
}

Unit UnitOf(std::string_view name) {
  if (name.empty()) return {};
  if (const size_t slash = name.find('/'); slash != std::string_view::npos) {
    const Known* money = Find(name.substr(0, slash));
    const Known* energy = Find(name.substr(slash + 1));
    if (money == nullptr || energy == nullptr || money->unit.quantity != kMoney) return {};
    if (energy->unit.quantity != kEnergy) return {kOther};
    return {kPrice, money->unit.factor * 1e6 / energy->unit.factor};
  }
  if (const Known* known = Find(name)) return known->unit;
  if (!std::ranges::all_of(name, absl::ascii_isalpha)) return {};
  const absl::StatusOr<absl::Duration> one = ParseDuration("1" + std::string(name));
  return one.ok() ? Unit{kTime, absl::ToDoubleSeconds(*one)} : Unit();
}

std::string JoinUnits(const std::string& under, const std::string& over) {
  if (over.empty()) return under;
  if (UnitOf(under).quantity == kUnknown || UnitOf(over).quantity == kUnknown) return over;
  Halves halves = HalvesOf(over);
  if (halves.money.empty()) halves.money = HalvesOf(under).money;
  if (halves.rest.empty()) halves.rest = HalvesOf(under).rest;
  return halves.Joined();
}

bool UnitsAgree(const std::string& first, const std::string& second) {
  return UnitOf(JoinUnits(first, second)) == UnitOf(JoinUnits(second, first));
}

std::optional<Rating> ParseRating(std::string_view text) {
  std::string plain =
      absl::StrReplaceAll(Lower(text), {{" ", ""}, {"×", "x"}, {"*", "x"}, {",", "."}});
  Rating rating;
  if (plain.size() > 2 && plain[0] >= '1' && plain[0] <= '3' && plain[1] == 'x') {
    rating.phases = plain[0] - '0';
    plain.erase(0, 2);
  }
  const size_t unit = std::min(plain.size(), plain.find_first_not_of("0123456789."));
  rating.unit = UnitOf(plain.substr(unit));
  const bool is_rating = rating.unit.quantity == kCurrent ||
                         (rating.unit.quantity == kApparentPower && rating.phases == 1);
  // 1,250 A may be one or a thousand.
  const bool may_be_grouped =
      text.find(',') != std::string_view::npos && plain.find('.') + 4 == unit;
  if (!is_rating || may_be_grouped || !absl::SimpleAtod(plain.substr(0, unit), &rating.value))
    return std::nullopt;
  return rating;
}

double RatedWatts(const Rating& rating, double volts) {
  if (rating.unit.quantity != kCurrent) return rating.value * rating.unit.factor;
  const bool is_between_phases = rating.phases == 3 && (volts == 208 || volts >= 380);
  return rating.value * volts * (is_between_phases ? std::numbers::sqrt3 : rating.phases);
}

}  // namespace gridlevel::files
