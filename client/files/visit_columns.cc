#include "client/files/visit_columns.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

absl::StatusOr<bool> YesOrNo(std::string_view cell) {
  const std::string word = absl::AsciiStrToLower(std::string(cell));
  if (std::ranges::count(std::array{"yes", "y", "true", "1"}, word) > 0) return true;
  if (std::ranges::count(std::array{"no", "n", "false", "0", ""}, word) > 0) return false;
  return absl::InvalidArgumentError(Quoted(cell) + " is neither yes nor no");
}

Fault FaultIn(const char* field, Reason reason, const absl::Status& status) {
  return {{reason, absl::StrCat(field, ": ", status.message())}, IsAmbiguous(status)};
}

// The time in which the profile draws this much, if it then goes on at its highest power.
absl::Duration TimeToDraw(double watt_hours, const PowerProfile& profile,
                          const Timebase& timebase) {
  absl::Duration time;
  for (const Stage& stage : profile.stages()) {
    const absl::Duration length = timebase.Length(stage.duration);
    const double drawn = absl::ToDoubleHours(length) * static_cast<double>(stage.power.value);
    if (stage.power > Watts(0) && drawn >= watt_hours)
      return time + StageForEnergy(watt_hours, stage.power).duration;
    watt_hours -= drawn;
    time += length;
  }
  return time + StageForEnergy(watt_hours, profile.peak()).duration;
}

}  // namespace

std::vector<Field> VisitFields() {
  return {
      {"actual_departure",
       {"actualdeparture", "actualdeparturetime", "actualend", "actualendtime"}},
      {"actual_duration", {"actualduration"}},
      {"actual_energy", {"actualenergy", "actualkwh", "actualwh"}},
      {"best_effort", {"besteffort"}},

  };
}

VisitReader::VisitReader(const Table& table, const Header& header, TimeReader& times,
                         const ReadOptions& options, bool best_effort)
    : table_(table),
      times_(times),
      options_(options),
      all_best_effort_(best_effort),
      departure_(header.Find("actual_departure")),
      duration_(header.Find("actual_duration")),
      energy_(header.Find("actual_energy")),
      best_effort_(header.Find("best_effort")),
      meter_(header.Find("meter")),
      numbers_(table, header, {duration_, energy_, header.Find("energy"), header.Find("power")},
               options) {
  // As for what was stated, a column that the user names wins.
  if (energy_ != nullptr && energy_->named_by_user && duration_ != nullptr &&
      !duration_->named_by_user)
    duration_ = nullptr;
}

std::vector<std::string> UnreadActualColumns(const Header& header) {
  std::vector<std::string> notes;
  const Column* departure = header.Find("actual_departure");
  for (const size_t index :
       header.Unread([](const Heading& heading) { return heading.whole.starts_with("actual"); })) {
    if (departure != nullptr && departure->date_column == index) continue;
    notes.push_back(absl::StrCat("the column ", Quoted(header.headings[index].text),
                                 " is not read; to use it, pass --column with "
                                 "actual_departure, actual_duration or actual_energy"));
  }
  return notes;
}

bool VisitReader::has_visits() const {
  return all_best_effort_ || best_effort_ != nullptr || departure_ != nullptr ||
         duration_ != nullptr || energy_ != nullptr;
}

std::string_view VisitReader::Cell(size_t row, const Column* column) const {
  const std::string_view cell = column == nullptr ? "" : table_.cell(row, column->index);
  return IsBlank(cell) ? "" : cell;
}

std::variant<Visit, Fault> VisitReader::Read(size_t row, const StatedTime& release,
                                             const Job& job) {
  const absl::StatusOr<bool> best_effort = YesOrNo(Cell(row, best_effort_));
  if (!best_effort.ok()) return FaultIn("best_effort", Reason::kMissingField, best_effort.status());
  const absl::StatusOr<Slot> departure = ReadDeparture(row, release, job);
  if (!departure.ok()) {
    const bool is_early = absl::IsOutOfRange(departure.status());
    return FaultIn("actual_departure", is_early ? Reason::kEndBeforeStart : Reason::kInvalidTime,
                   departure.status());
  }
  const absl::StatusOr<Slots> need = ReadNeed(row, job);
  if (!need.ok()) {
    return FaultIn(Cell(row, duration_).empty() ? "actual_energy" : "actual_duration",
                   Reason::kInvalidDuration, need.status());
  }
  Visit visit{*need, *departure, all_best_effort_ || *best_effort};
  if (!Cell(row, meter_).empty()) visit.meter = MeterKey(Cell(row, meter_));
  return visit;
}

absl::StatusOr<Slot> VisitReader::ReadDeparture(size_t row, const StatedTime& release,
                                                const Job& job) {
  const std::string_view cell = Cell(row, departure_);
  if (cell.empty()) return kEndOfTime;
  // A time of day that equals the release is no whole day later.
  StatedTime just_before = release;
  just_before.first -= absl::Seconds(1);
  --just_before.civil;
  GRIDLEVEL_TRY_ASSIGN(const StatedTime stated, times_.Read(cell, row, *departure_, &just_before));
  GRIDLEVEL_TRY_ASSIGN(const absl::Time time, stated.Unique(cell));
  if (time < release.first) return absl::OutOfRangeError(Quoted(cell) + " is before the release");
  return std::clamp(options_.timebase.Floor(time), job.release, kEndOfTime);
}

absl::StatusOr<Slots> VisitReader::ReadNeed(size_t row, const Job& job) {
  const Timebase& timebase = options_.timebase;
  absl::Duration need = timebase.Length(job.duration());
  if (const std::string_view duration = Cell(row, duration_); !duration.empty()) {
    GRIDLEVEL_TRY_ASSIGN(need, numbers_.Duration(duration, duration_->unit, times_.in_slots()));
  } else if (const std::string_view energy = Cell(row, energy_); !energy.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const double watt_hours,
                         numbers_.Energy(energy, numbers_.UnitIn(row, *energy_)));
    need = TimeToDraw(watt_hours, job.profile, timebase);
  }
  if (need < absl::ZeroDuration()) return absl::InvalidArgumentError("it is below zero");
  if (need > timebase.Length(kMaxWindow))
    return absl::InvalidArgumentError(
        absl::StrCat("it takes more than ", kMaxWindow.value, " slots"));
  // Even a car that is full shows that only once it has been switched on.
  return std::max(Slots(1), timebase.Ceil(need));
}

}  // namespace gridlevel::files
