#include "client/files/request_file.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/files/any_table.h"
#include "client/files/dates.h"
#include "client/files/outlet_columns.h"
#include "client/files/profile_file.h"
#include "client/files/request_columns.h"
#include "client/files/visit_columns.h"
#include "core/model/input_limits.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

class RowReader {
 public:
  RowReader(const Table& table, const Header& header, TimeReader& times,
            const RequestOptions& options)
      : table_(table),
        header_(header),
        times_(times),
        options_(options),
        release_(*header.Find("release")),
        deadline_(*header.Find("deadline")),
        duration_(header.Find("duration")),
        power_(header.Find("power")),
        energy_(header.Find("energy")),
        profile_(header.Find("profile")),
        numbers_(table, header, {duration_, power_, energy_}, options.read) {
    // In a charging log, "duration" is often the time plugged in. A column that the user names
    // wins.
    if (duration_ != nullptr && energy_ != nullptr &&
        duration_->named_by_user != energy_->named_by_user) {
      (energy_->named_by_user ? duration_ : energy_) = nullptr;
    }
  }

  std::variant<TimedRequest, Fault> Read(size_t row) {
    row_ = row;
    TimedRequest request;
    const absl::Status status = Fill(request);
    if (status.ok()) return request;
    return Fault{{reason_, absl::StrCat(field_, *field_ == '\0' ? "" : ": ", status.message())},
                 IsAmbiguous(status)};
  }

  // Of the row that was read last.
  const StatedTime& release() const { return stated_release_; }

 private:
  struct LoadCells {
    std::string_view power, energy, duration;
  };

  std::string_view Cell(const Column* column) const {
    if (column == nullptr) return {};
    const std::string_view cell = table_.cell(row_, column->index);
    return IsBlank(cell) ? "" : cell;
  }

  // Says what the next error is about.
  void Reading(const char* field, Reason reason) {
    field_ = field;
    reason_ = reason;
  }

  absl::Status Fail(Reason reason, const absl::Status& status) {
    Reading("", reason);
    return status;
  }
  absl::Status Lacks(const char* what) {
    return Fail(Reason::kMissingField,
                absl::InvalidArgumentError(absl::StrCat("the row has no ", what)));
  }

  absl::Status Fill(TimedRequest& request) {
    GRIDLEVEL_TRY(Fail(Reason::kConflictingFields, header_.CheckRow(table_, row_)));
    GRIDLEVEL_TRY_ASSIGN(stated_release_, ReadTime("release", release_, nullptr));
    GRIDLEVEL_TRY_ASSIGN(const StatedTime deadline,
                         ReadTime("deadline", deadline_, &stated_release_));
    request.release = stated_release_.first;
    request.deadline = deadline.first;
    const LoadCells load{Cell(power_), Cell(energy_), Cell(duration_)};
    if (const std::string_view profile = Cell(profile_); !profile.empty()) {
      GRIDLEVEL_TRY_ASSIGN(request.stages, ReadProfileCell(profile));
    } else if (!load.duration.empty() || !load.energy.empty()) {
      GRIDLEVEL_TRY_ASSIGN(request.stages.emplace_back(), ReadRectangle(load));
    } else if (options_.default_profile) {
      request.stages = *options_.default_profile;
    } else {
      return Lacks("duration or energy");
    }
    return absl::OkStatus();
  }

  absl::StatusOr<StatedTime> ReadTime(const char* field, const Column& column,
                                      const StatedTime* after) {
    const std::string_view cell = Cell(&column);
    if (cell.empty()) return Lacks(field);
    Reading(field, Reason::kInvalidTime);
    GRIDLEVEL_TRY_ASSIGN(const StatedTime time, times_.Read(cell, row_, column, after));
    // Seconds from 1970 are plain integers too; a load in real units gives them away.
    if (times_.in_slots() && PlainInteger(cell) >= 1'000'000'000 && HasLoadInRealUnits() &&
        !options_.read.units.contains("time")) {
      return Ambiguous(Quoted(cell) + " may be a slot or a time from 1970; pass " +
                       options_.read.Choices("--unit", "time", {"slot", "s", "ms"}));
    }
    GRIDLEVEL_TRY(time.Unique(cell).status());
    return time;
  }

  bool HasLoadInRealUnits() const {
    return !Cell(energy_).empty() ||
           (duration_ != nullptr && (!duration_->unit.empty() || !PlainInteger(Cell(duration_))));
  }

  absl::StatusOr<TimedStages> ReadProfileCell(std::string_view cell) {
    Reading("profile", Reason::kInvalidDuration);
    if (cell.find('@') != std::string_view::npos || !options_.read_profile)
      return ParseStages(cell, numbers_, times_.in_slots());
    const auto [known, is_new] = profiles_.try_emplace(std::string(cell));
    if (is_new) known->second = options_.read_profile(known->first);
    return known->second;
  }

  absl::StatusOr<TimedStage> ReadRectangle(const LoadCells& load) {
    std::optional<double> watts = options_.default_watts;
    std::optional<double> watt_hours;
    std::optional<absl::Duration> duration;
    if (!load.power.empty()) {
      Reading("power", Reason::kInvalidPower);
      GRIDLEVEL_TRY_ASSIGN(
          watts, numbers_.Power(load.power, numbers_.UnitIn(row_, *power_), times_.in_slots()));
    }
    if (!load.energy.empty()) {
      Reading("energy", Reason::kInvalidDuration);
      GRIDLEVEL_TRY_ASSIGN(watt_hours,
                           numbers_.Energy(load.energy, numbers_.UnitIn(row_, *energy_)));
    }
    if (!load.duration.empty()) {
      Reading("duration", Reason::kInvalidDuration);
      GRIDLEVEL_TRY_ASSIGN(
          duration,
          numbers_.Duration(load.duration, numbers_.UnitIn(row_, *duration_), times_.in_slots()));
    }
    if (!watts && watt_hours && duration > absl::ZeroDuration())
      watts = *watt_hours / absl::ToDoubleHours(*duration);
    if (!watts) return Lacks("power");
    if (!duration) return StageForEnergy(*watt_hours, ToWatts(*watts));
    if (watt_hours &&
        std::abs(*watts * absl::ToDoubleHours(*duration) - *watt_hours) > 0.05 * *watt_hours) {
      return Fail(
          Reason::kConflictingFields,
          Ambiguous(absl::StrCat(
              "the duration and the energy disagree; choose with ",
              options_.read.Advice("--column", "duration", header_.NameOf(duration_->index)),
              " or ", options_.read.Advice("--column", "energy", header_.NameOf(energy_->index)))));
    }
    return TimedStage{*duration, ToWatts(*watts)};
  }

  const Table& table_;
  const Header& header_;
  TimeReader& times_;
  const RequestOptions& options_;
  const Column& release_;
  const Column& deadline_;
  const Column* duration_;
  const Column* power_;
  const Column* energy_;
  const Column* profile_;
  NumberReader numbers_;
  absl::flat_hash_map<std::string, absl::StatusOr<TimedStages>> profiles_;
  size_t row_ = 0;
  StatedTime stated_release_;
  const char* field_ = "";
  Reason reason_ = Reason::kMissingField;
};

// A file in slots is judged in slots, which may lie beyond any calendar.
std::variant<Job, Rejection> ToJobInSlots(const TimedRequest& request, const Timebase& timebase) {
  if (auto rejection = CheckStages(request.stages, timebase)) return *std::move(rejection);
  Job job{timebase.Floor(request.release), timebase.Floor(request.deadline),
          ToProfile(request.stages, timebase)};
  std::optional<Rejection> rejection = CheckJob(job);
  const bool may_be_short = request.best_effort && job.window() >= Slots(0);
  if (!rejection || (may_be_short && rejection->reason == Reason::kWindowTooShort)) return job;
  return *std::move(rejection);
}

struct Row {
  absl::Time release;
  Job job;
  Visit visit;
};

std::variant<Row, Fault> ReadRow(size_t row, RowReader& requests, VisitReader* visits,
                                 OutletReader* outlets, bool in_slots, const Timebase& timebase) {
  std::variant<TimedRequest, Fault> read = requests.Read(row);
  if (Fault* fault = std::get_if<Fault>(&read)) return std::move(*fault);
  TimedRequest& request = std::get<TimedRequest>(read);
  // So that a load which cannot be served in full still counts in what was needed.
  request.best_effort = visits != nullptr;
  std::variant<Job, Rejection> job = (in_slots ? ToJobInSlots : ToJob)(request, timebase);
  if (Rejection* rejection = std::get_if<Rejection>(&job)) return Fault{std::move(*rejection)};
  if (outlets != nullptr) {
    const absl::StatusOr<Outlet> outlet = outlets->Read(row);
    if (!outlet.ok()) return Fault{{Reason::kInvalidId, std::string(outlet.status().message())}};
    std::get<Job>(job).outlet = *outlet;
  }
  std::variant<Visit, Fault> visit;
  if (visits != nullptr) visit = visits->Read(row, requests.release(), std::get<Job>(job));
  if (Fault* fault = std::get_if<Fault>(&visit)) return std::move(*fault);
  return Row{request.release, std::get<Job>(std::move(job)), std::get<Visit>(visit)};
}

template <typename T>
void Reorder(std::vector<T>& values, const std::vector<size_t>& order) {
  std::vector<T> ordered;
  ordered.reserve(values.size());
  for (const size_t index : order) ordered.push_back(std::move(values[index]));
  values = std::move(ordered);
}

void SortByArrival(const std::vector<absl::Time>& releases, RequestFile& file) {
  if (std::ranges::is_sorted(releases)) return;
  // With the times beside the indices, most comparisons stay in the cache.
  std::vector<std::pair<absl::Time, size_t>> keys;
  keys.reserve(releases.size());
  for (const absl::Time release : releases) keys.emplace_back(release, keys.size());
  std::ranges::sort(keys, [&](const auto& a, const auto& b) {
    // As people number things: r9 comes before r10.
    return a.first != b.first
               ? a.first < b.first
               : strverscmp(file.ids[a.second].c_str(), file.ids[b.second].c_str()) < 0;
  });
  std::vector<size_t> order(keys.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return key.second; });
  Reorder(file.jobs, order);
  Reorder(file.ids, order);
  Reorder(file.lines, order);
  if (!file.visits.empty()) Reorder(file.visits, order);
}

// A request that only lacks time was still understood.
absl::Status CheckSomeRowIsRead(const RequestFile& file) {
  const auto is_understood = [](const RejectedRow& row) {
    return row.rejection.reason == Reason::kWindowTooShort;
  };
  if (!file.jobs.empty() || std::ranges::any_of(file.rejected, is_understood))
    return absl::OkStatus();
  if (file.rejected.empty())
    return absl::InvalidArgumentError("the file has a header and no requests");
  return absl::InvalidArgumentError(absl::StrCat("no row can be used; ", file.line_noun, " ",
                                                 file.rejected[0].line, ": ",
                                                 file.rejected[0].rejection.message));
}

}  // namespace

absl::StatusOr<RequestFile> ParseRequests(std::string bytes, const RequestOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(Text text, Decode(std::move(bytes), options.read.encoding));
  GRIDLEVEL_TRY_ASSIGN(Table table,
                       ParseAnyTable(std::exchange(text.utf8, {}), ListWanted::kOfRequests));
  GRIDLEVEL_TRY_ASSIGN(const Header header, FindRequestColumns(table, options));
  std::vector<const Column*> time_columns = {header.Find("release"), header.Find("deadline")};
  if (const Column* departure = header.Find("actual_departure")) time_columns.push_back(departure);
  GRIDLEVEL_TRY_ASSIGN(TimeReader times,
                       TimeReader::Create(table, header, time_columns, options.read));
  RowReader rows(table, header, times, options);
  VisitReader visit_reader(table, header, times, options.read, options.best_effort);
  VisitReader* visits = visit_reader.has_visits() ? &visit_reader : nullptr;
  std::optional<OutletReader> outlets;
  if (options.circuits != nullptr)
    outlets.emplace(table, header, *options.circuits, options.numbers_meters);
  const Column* id_column = header.Find("id");

  RequestFile file{.notes = header.notes,
                   .in_slots = times.in_slots(),
                   .timezone = times.timezone().value_or(absl::UTCTimeZone()),
                   .line_noun = table.noun()};
  if (options.reads_visits)
    std::ranges::move(UnreadActualColumns(header), std::back_inserter(file.notes));
  file.ids.reserve(table.size());
  file.jobs.reserve(table.size());
  file.lines.reserve(table.size());
  const auto hash = [&](uint32_t index) { return absl::HashOf(file.ids[index]); };
  const auto equal = [&](uint32_t a, uint32_t b) { return file.ids[a] == file.ids[b]; };
  absl::flat_hash_set<uint32_t, decltype(hash), decltype(equal)> taken(0, hash, equal);
  taken.reserve(table.size());
  std::vector<absl::Time> releases;
  releases.reserve(table.size());
  std::optional<size_t> first_ambiguous;
  size_t ambiguous = 0;
  for (size_t row = header.first_data_row; row < table.size(); ++row) {
    if (header.IsRepeatedIn(table, row)) continue;
    std::string id(id_column == nullptr ? "" : table.cell(row, id_column->index));
    if (row + 1 == table.size() && row > header.first_data_row && IsTotal(table.cell(row, 0))) {
      file.notes.push_back(table.Place(row) + " is taken for a total, and left out");
      continue;
    }
    if (id.empty()) id = absl::StrCat("row-", row - header.first_data_row + 1);
    const auto reject = [&](Rejection rejection) {
      file.rejected.push_back({table.line(row), id, std::move(rejection)});
    };
    std::variant<Row, Fault> read = ReadRow(row, rows, visits, outlets ? &*outlets : nullptr,
                                            file.in_slots, options.read.timebase);
    if (Fault* fault = std::get_if<Fault>(&read)) {
      // The whole numbers in the same column would then be misread as watts.
      if (fault->ambiguous && file.in_slots && fault->rejection.reason == Reason::kInvalidPower) {
        return Ambiguous(absl::StrCat(table.Place(row), ": ", fault->rejection.message));
      }
      if (fault->ambiguous && ambiguous++ == 0) first_ambiguous = file.rejected.size();
      reject(std::move(fault->rejection));
      continue;
    }
    if (id.size() > kMaxIdBytes) {
      id = Quoted(id);
      reject({Reason::kInvalidId, absl::StrCat("the id is longer than ", kMaxIdBytes, " bytes")});
    } else if (id.find('\n') != std::string::npos) {
      id = Quoted(id);
      reject({Reason::kInvalidId, "the id runs over several lines; is a quote out of place?"});
    } else {
      file.ids.push_back(id);
      if (const auto [earlier, is_new] = taken.insert(file.jobs.size()); !is_new) {
        file.ids.pop_back();
        reject({Reason::kIdInUse,
                absl::StrCat(table.noun(), " ", file.lines[*earlier], " has the same id")});
        continue;
      }
      auto& [release, job, visit] = std::get<Row>(read);
      file.jobs.push_back(std::move(job));
      if (visits != nullptr) file.visits.push_back(visit);
      file.lines.push_back(table.line(row));
      releases.push_back(release);
    }
  }
  // One odd row is that row's fault. If it is the file's habit, nothing should be scheduled on a
  // guess.
  if (first_ambiguous && 4 * ambiguous >= file.jobs.size()) {
    const RejectedRow& example = file.rejected[*first_ambiguous];
    return Ambiguous(
        absl::StrCat(table.noun(), " ", example.line, ": ", example.rejection.message));
  }
  GRIDLEVEL_TRY(CheckSomeRowIsRead(file));
  GRIDLEVEL_TRY(CheckCodePage(text.code_page, file.ids, file.notes));
  SortByArrival(releases, file);
  return file;
}

absl::StatusOr<RequestFile> ReadRequests(const std::string& path, RequestOptions options) {
  GRIDLEVEL_TRY_ASSIGN(std::string bytes, ReadBytes(path));
  options.read_profile = [&](const std::string& name) -> absl::StatusOr<TimedStages> {
    // A file from someone else must not be able to quote the user's other files in an error.
    const std::filesystem::path relative = std::filesystem::path(name).lexically_normal();
    const std::filesystem::path file = std::filesystem::path(path).parent_path() / relative;
    std::error_code error;
    if (relative.is_absolute() || *relative.begin() == ".." ||
        !std::filesystem::is_regular_file(file, error)) {
      return absl::InvalidArgumentError(
          Quoted(name) +
          " is neither stages, like 20m@2kW 40m@100W, nor a file in this file's folder");
    }
    return ReadProfile(file, options.read);
  };
  return InFile(path, ParseRequests(std::move(bytes), options));
}

}  // namespace gridlevel::files
