#include "client/cli/reading_flags.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "client/files/words.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

using files::IsAmong;

constexpr char kFiles[] = "requests prices base-load capacity measured-load";
constexpr char kLoadFiles[] = "base-load measured-load";
// As a field, each means the value in the file of its name.
constexpr char kValueNames[] = "base-load capacity measured-load";
constexpr char kColumnFields[] =
    "id release deadline duration power energy profile date end_date actual_departure "
    "actual_duration actual_energy "
    "best_effort meter circuit phases time end price import export value base-load capacity "
    "measured-load";
constexpr char kUnitFields[] =
    "time duration power energy price value base-load capacity measured-load";
constexpr double kMostVolts = 1e6;

// A flag's text, without the file's name in front.
struct Aimed {
  std::string file;  // Empty for any.
  std::string text;
};

Aimed Aim(const std::string& text) {
  const size_t dot = text.find('.');
  const std::string file = absl::AsciiStrToLower(text.substr(0, dot));
  if (dot == std::string::npos || !IsAmong(file, kFiles)) return {"", text};
  return {file, text.substr(dot + 1)};
}

class Reader {
 public:
  Reader(std::string file, const FileSet* all, files::ReadOptions& options)
      : file_(std::move(file)), all_(all), options_(options) {}

  absl::Status ReadPairs(const std::string& flag, const std::vector<std::string>& pairs,
                         const char* fields, std::map<std::string, std::string>& map) {
    for (const std::string& pair : pairs) {
      auto [file, text] = Aim(pair);
      const size_t equals = text.find('=');
      std::string field = absl::AsciiStrToLower(text.substr(0, equals));
      if (equals == std::string::npos || equals + 1 == text.size() || !IsAmong(field, fields)) {
        return absl::InvalidArgumentError(
            absl::StrCat(flag, " takes [FILE.]FIELD=VALUE, where the field is one of ",
                         absl::StrReplaceAll(fields, {{" ", ", "}}), "; not \"", pair, "\""));
      }
      const bool names_a_file = IsAmong(field, kValueNames);
      if (names_a_file && file.empty()) file = field;
      // A measured load is a base load too, unless it has a flag of its own.
      const bool stands_in = field == "base-load" && file_ == kMeasuredLoadFile && pair == text;
      if (!IsForThis(file) && !stands_in) continue;
      const bool is_own = !stands_in && (!file.empty() || (all_ == nullptr && field == "energy"));
      const bool is_series = file_ != kRequestsFile;
      if (is_series && (names_a_file || field == "value" || (field == "energy" && is_own)))
        field = file_ == "prices" ? "price" : "power";
      if (!Takes(absl::StrCat(flag, " ", field), is_own || !files::IsCommonField(field))) continue;
      if (IsAmong(field, "import export")) {
        options_.registers.emplace(field, text.substr(equals + 1));
      } else {
        map[field] = text.substr(equals + 1);
      }
    }
    return absl::OkStatus();
  }

  absl::Status ReadWhere(const std::vector<std::string>& pairs) {
    for (const std::string& pair : pairs) {
      const auto [file, text] = Aim(pair);
      const size_t equals = text.find('=');
      if (equals == std::string::npos || equals == 0)
        return absl::InvalidArgumentError("--where takes [FILE.]HEADER=VALUE; not \"" + pair +
                                          "\"");
      if (!IsForThis(file)) continue;
      const std::string header = text.substr(0, equals);
      const std::string flag = "--where " + header;
      if (!file.empty() && !options_.own_flags.contains(flag)) options_.where.erase(header);
      if (Takes(flag, !file.empty())) options_.where[header].push_back(text.substr(equals + 1));
    }
    return absl::OkStatus();
  }

  // Without a file's name, these flags are for the loads, if the command reads any.
  template <typename T>
  absl::Status ReadChoice(const std::string& flag, const std::vector<std::string>& texts,
                          const std::pair<const char*, T> (&choices)[2], std::optional<T>& chosen) {
    const auto is_load = [](const std::string& file) { return IsAmong(file, kLoadFiles); };
    const bool is_meant =
        all_ == nullptr || is_load(file_) || std::ranges::none_of(all_->names, is_load);
    for (const std::string& given : texts) {
      const auto [file, text] = Aim(given);
      if (text != choices[0].first && text != choices[1].first)
        return absl::InvalidArgumentError(absl::StrCat(flag, " takes [FILE.]", choices[0].first,
                                                       " or [FILE.]", choices[1].first, "; not \"",
                                                       given, "\""));
      if ((file.empty() ? is_meant : IsForThis(file)) && Takes(flag, !file.empty()))
        chosen = choices[text == choices[0].first ? 0 : 1].second;
    }
    return absl::OkStatus();
  }

 private:
  bool IsForThis(const std::string& file) const { return file.empty() || file == file_; }

  // A flag that names this file beats one that names none.
  bool Takes(const std::string& flag, bool is_own) {
    if (is_own) options_.own_flags.insert(flag);
    return is_own || !options_.own_flags.contains(flag);
  }

  const std::string file_;
  const FileSet* const all_;
  files::ReadOptions& options_;
};

absl::Status ReadCommonFlags(const ReadingArguments& arguments, files::ReadOptions& options) {
  if (!arguments.slot.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration slot,
                         ForFlag("--slot", ParseDuration(arguments.slot)));
    GRIDLEVEL_TRY(CheckSlotLength(slot));
    options.timebase = Timebase(slot);
  }
  if (!arguments.timezone.empty() &&
      !absl::LoadTimeZone(arguments.timezone, &options.timezone.emplace())) {
    return absl::InvalidArgumentError("--timezone: there is no zone \"" + arguments.timezone +
                                      "\"; write it like Europe/Berlin");
  }
  if (!arguments.date.empty() && (!absl::ParseCivilTime(arguments.date, &options.date.emplace()) ||
                                  arguments.date.size() != 10)) {
    return absl::InvalidArgumentError("--date takes a day, such as 2026-05-01");
  }
  if (!arguments.date_order.empty()) {
    options.date_order =
        arguments.date_order == "dmy" ? files::DateOrder::kDayFirst : files::DateOrder::kMonthFirst;
  }
  if (!arguments.decimal.empty()) options.decimal_mark = arguments.decimal == "comma" ? ',' : '.';
  if (arguments.voltage.empty()) return absl::OkStatus();
  const std::string volts = absl::AsciiStrToLower(arguments.voltage);
  if (absl::SimpleAtod(absl::StripSuffix(volts, "v"), &options.volts) && options.volts >= 1 &&
      options.volts <= kMostVolts)
    return absl::OkStatus();
  return absl::InvalidArgumentError("--voltage takes volts, such as 230 or 120V");
}

}  // namespace

absl::StatusOr<files::ReadOptions> ToReadOptions(const ReadingArguments& arguments,
                                                 const std::string& file, FileSet* all) {
  files::ReadOptions options{.encoding = arguments.encoding};
  if (all != nullptr && all->names.size() == 1) all = nullptr;
  if (all != nullptr) {
    options.file = file;
    options.shared = &all->shared;
  }
  GRIDLEVEL_TRY(ReadCommonFlags(arguments, options));
  Reader reader(file, all, options);
  GRIDLEVEL_TRY(reader.ReadPairs("--column", arguments.columns, kColumnFields, options.columns));
  GRIDLEVEL_TRY(reader.ReadPairs("--unit", arguments.units, kUnitFields, options.units));
  GRIDLEVEL_TRY(reader.ReadWhere(arguments.where));
  GRIDLEVEL_TRY(reader.ReadChoice(
      "--time-marks", arguments.time_marks,
      {{"start", files::TimeMarks::kStart}, {"end", files::TimeMarks::kEnd}}, options.time_marks));
  GRIDLEVEL_TRY(reader.ReadChoice(
      "--energy-as", arguments.energy_as,
      {{"interval", files::EnergyAs::kInterval}, {"counter", files::EnergyAs::kCounter}},
      options.energy_as));
  return options;
}

}  // namespace gridlevel::cli
