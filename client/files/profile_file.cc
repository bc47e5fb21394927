#include "client/files/profile_file.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

absl::StatusOr<TimedStage> ReadStage(const Table& table, size_t row, const Header& header,
                                     NumberReader& numbers) {
  GRIDLEVEL_TRY(header.CheckRow(table, row));
  const Column& power = *header.Find("power");
  GRIDLEVEL_TRY_ASSIGN(const double watts,
                       numbers.Power(table.cell(row, power.index), power.unit, false));
  TimedStage stage{absl::Minutes(1), ToWatts(watts)};
  if (const Column* duration = header.Find("duration")) {
    GRIDLEVEL_TRY_ASSIGN(stage.duration,
                         numbers.Duration(table.cell(row, duration->index), duration->unit, false));
  }
  if (stage.power < Watts(0) || stage.duration <= absl::ZeroDuration()) {
    return absl::InvalidArgumentError(
        "a stage needs a duration above zero, and a power of zero or more");
  }
  return stage;
}

}  // namespace

absl::StatusOr<TimedStages> ParseProfile(std::string bytes, const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(const Text text, Decode(std::move(bytes), options.encoding));
  GRIDLEVEL_TRY_ASSIGN(Table table, Table::Parse(text.utf8));
  const Field fields[] = {{"duration", {"length"}}, {"power", {"load", "watts", "w", "kw"}}};
  GRIDLEVEL_TRY_ASSIGN(Header header, FindHeader(table, fields, {}));
  if (header.columns.empty()) {
    // In a single column, a comma is a decimal mark.
    GRIDLEVEL_TRY_ASSIGN(table, Table::Parse(text.utf8, ';'));
    header = {.exists = false, .headings = {Heading()}, .columns = {{"power", {.unit = "w"}}}};
  }
  if (header.Find("power") == nullptr)
    return absl::InvalidArgumentError("a profile needs a column named power");
  if (header.Find("duration") == nullptr && header.headings.size() > 1)
    return absl::InvalidArgumentError("a profile needs a column named duration");

  NumberReader numbers(table, header, {header.Find("power"), header.Find("duration")}, options);
  TimedStages stages;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    const absl::StatusOr<TimedStage> stage = ReadStage(table, row, header, numbers);
    if (!stage.ok())
      return absl::InvalidArgumentError(
          absl::StrCat("line ", table.line(row), ": ", stage.status().message()));
    stages.push_back(*stage);
    if (stages.size() > kMaxStages)
      return absl::OutOfRangeError(
          absl::StrCat("a profile may have at most ", kMaxStages, " stages"));
  }
  if (stages.empty()) return absl::InvalidArgumentError("the profile has no stages");
  return stages;
}

absl::StatusOr<TimedStages> ReadProfile(const std::string& path, const ReadOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(std::string bytes, ReadBytes(path));
  return InFile(path, ParseProfile(std::move(bytes), options));
}

absl::StatusOr<TimedStages> ParseStages(std::string_view cell, NumberReader& numbers,
                                        bool in_slots) {
  const std::string text = Plain(cell);
  const char gap = text.find('+') == std::string::npos ? ' ' : '+';
  TimedStages stages;
  for (const absl::string_view stage : absl::StrSplit(text, gap, absl::SkipWhitespace())) {
    const std::vector<std::string> parts = absl::StrSplit(stage, '@');
    if (parts.size() != 2)
      return absl::InvalidArgumentError(Quoted(cell) +
                                        " is not a list of stages; write it like 20m@2kW 40m@100W");
    const auto trimmed = [&](size_t i) {
      return std::string(absl::StripAsciiWhitespace(parts[i]));
    };
    GRIDLEVEL_TRY_ASSIGN(const absl::Duration duration, numbers.Duration(trimmed(0), "", in_slots));
    GRIDLEVEL_TRY_ASSIGN(const double watts, numbers.Power(trimmed(1), "", in_slots));
    stages.push_back({duration, ToWatts(watts)});
  }
  return stages;
}

absl::StatusOr<TimedStages> ParseStages(std::string_view text, const ReadOptions& options) {
  const Table no_table;
  NumberReader numbers(no_table, {}, {}, options);
  return ParseStages(text, numbers, false);
}

}  // namespace gridlevel::files
