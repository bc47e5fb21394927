#include "client/files/registers.h"

#include <algorithm>

#include "client/files/text.h"
#include "client/files/words.h"

namespace gridlevel::files {
namespace {

struct Vocabulary {
  Direction direction;
  bool is_at_connection;
  std::string_view words;
};

// The first that a name has a word of counts.
constexpr Vocabulary kVocabularies[] = {
    {Direction::kExport, true,
     "export* injec* injekt* injet* eingespeist outflow returned feedin einspeis* *einspeisung "
     "terug* surplus "
     "vertid* immess* innmat* oddan* sold"},
    {Direction::kImport, true,
     "import* inflow bezogen *entnahme offtake afname delivered *bezug prelev* soutir* uttak uttag "
     "pobor draw drawn "
     "purchased bought"},
    {Direction::kExport, false, "genera* produc* produk* erzeug* opwek* solar pv received"},
    {Direction::kImport, false, "consum* consom* usage *verbrauch verbruik forbru* kulutus"}};

constexpr std::string_view kTariffWords =
    "day night dag nacht tag jour nuit peak offpeak off on shoulder high low normal dal piek ht nt "
    "hp hc t1 t2 t3 t4";
constexpr std::string_view kEmptyWords = "in active interval";
constexpr std::string_view kTariffNumberWords = "tariff tarif tarief rate";

// In 1-0:2.8.1, the 2 is export, the 8 a counter and the 1 a tariff.
std::optional<Register> ByObisCode(const Words& words, std::string_view name) {
  for (size_t i = 0; i + 2 < words.size(); ++i) {
    if (!IsAmong(words[i], "1 2") || !IsAmong(words[i + 1], "7 8 29") || !IsDigits(words[i + 2]))
      continue;
    if (name.find(words[i] + "." + words[i + 1] + ".") == std::string_view::npos) continue;
    return Register{words[i] == "1" ? Direction::kImport : Direction::kExport, true,
                    words[i + 2] != "0", words[i + 1]};
  }
  return std::nullopt;
}

}  // namespace

Register RegisterNamed(std::string_view name) {
  Words words = WordsOf(name);
  for (size_t i = 0; i + 1 < words.size(); ++i) {
    if (words[i] == "feed" && words[i + 1] == "in") words[i] = "feedin";
  }
  if (std::optional<Register> coded = ByObisCode(words, name)) return *std::move(coded);
  if (name == "A+" || name == "+A") return {Direction::kImport, true};
  if (name == "A-" || name == "-A") return {Direction::kExport, true};
  const auto known = std::ranges::find_if(
      kVocabularies, [&](const Vocabulary& one) { return HasAny(words, one.words); });
  Register result;
  const bool names_both = HasAny(words, kVocabularies[0].words) &&
                          (HasAny(words, kVocabularies[1].words) || HasAny(words, "net"));
  if (known != std::end(kVocabularies) && !names_both)
    result = {known->direction, known->is_at_connection};
  for (size_t i = 0; i < words.size(); ++i) {
    const auto has_word = [&](const Vocabulary& one) { return IsAmong(words[i], one.words); };
    const bool is_number = i > 0 && IsDigits(words[i]) && IsAmong(words[i - 1], kTariffNumberWords);
    if (is_number || IsAmong(words[i], kTariffWords)) {
      result.is_of_one_tariff = true;
    } else if (std::ranges::none_of(kVocabularies, has_word) &&
               !IsAmong(words[i], kTariffNumberWords) && !IsAmong(words[i], kEmptyWords)) {
      result.rest += words[i];
    }
  }
  return result;
}

std::string SumText(std::vector<std::pair<Direction, std::string>> terms) {
  std::ranges::stable_partition(terms,
                                [](const auto& term) { return term.first != Direction::kExport; });
  std::string sum;
  for (const auto& [direction, name] : terms) {
    if (direction == Direction::kExport || !sum.empty())
      sum += direction == Direction::kExport ? " -" : " +";
    sum += " " + Quoted(name);
  }
  return "the load is" + sum;
}

bool AddUp(const std::vector<Register>& registers) {
  return std::ranges::all_of(registers, [&](const Register& one) {
    const bool is_alone = std::ranges::count(registers, one.direction, &Register::direction) == 1;
    return one.direction != Direction::kNone && one.rest == registers[0].rest &&
           (is_alone || one.is_of_one_tariff);
  });
}

}  // namespace gridlevel::files
