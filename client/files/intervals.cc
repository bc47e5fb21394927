#include "client/files/intervals.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"

namespace gridlevel::files {
namespace {

// On each side of a row. Enough to tell a missing row or two from a change of resolution.
constexpr size_t kStepsCompared = 3;

// Around a change of the clocks, exports write an end in either the old or the new time.
std::optional<absl::Time> EndOf(const TimedRow& row, absl::Time start) {
  if (!row.end) return std::nullopt;
  std::optional<absl::Time> end;
  const absl::Time by_the_clock = row.time.kind == StatedTime::kRepeated
                                      ? start + absl::Seconds(row.end->civil - row.time.civil)
                                      : start;
  for (const absl::Time candidate : {row.end->first, row.end->second, by_the_clock}) {
    if (candidate > start && (!end || candidate < *end)) end = candidate;
  }
  return end;
}

// The repeated hour comes twice in a row, or with the two rows of each time together.
class RepeatedHour {
 public:
  absl::Time MomentOf(const StatedTime& stated) {
    if (seen_.empty() || absl::AbsDuration(stated.first - *seen_.begin()) > absl::Hours(24))
      *this = {};
    went_back_ |= !seen_.empty() && stated.first < *seen_.rbegin();
    const bool is_new = seen_.insert(stated.first).second;
    return is_new && !went_back_ ? stated.first : stated.second;
  }

 private:
  std::set<absl::Time> seen_;
  bool went_back_ = false;
};

std::string TwoPlaces(const Table& table, const Interval& a, const Interval& b) {
  return absl::StrCat(table.is_document() ? "entries " : "lines ",
                      table.line(std::min(a.row, b.row)), " and ",
                      table.line(std::max(a.row, b.row)));
}

absl::Status Overlap(const Table& table, const Interval& a, const Interval& b) {
  return absl::InvalidArgumentError(TwoPlaces(table, a, b) +
                                    " overlap: they give two values for the same time");
}

// That of `steps[i]`, unless rows are missing there.
absl::Duration UsualStep(std::span<const absl::Duration> steps, size_t i) {
  if (i > 0 && i + 1 < steps.size() && steps[i - 1] == steps[i] && steps[i + 1] == steps[i])
    return steps[i];
  std::vector<absl::Duration> near(
      steps.begin() + static_cast<ptrdiff_t>(i - std::min(i, kStepsCompared)),
      steps.begin() + static_cast<ptrdiff_t>(std::min(steps.size(), i + kStepsCompared + 1)));
  std::ranges::sort(near);
  const absl::Duration median = near[near.size() / 2];
  return steps[i] * 2 >= median * 3 ? median : steps[i];
}

}  // namespace

absl::Status SettleTimes(std::span<const TimedRow* const> rows, const Table& table,
                         Intervals& intervals) {
  std::vector<absl::Time> certain;
  for (const TimedRow* row : rows) {
    if (row->time.kind == StatedTime::kUnique) certain.push_back(row->time.first);
  }
  const bool rising = std::ranges::is_sorted(certain);
  const bool falling = !rising && std::ranges::is_sorted(certain, std::greater());
  RepeatedHour repeated;
  for (size_t count = 0; count < rows.size(); ++count) {
    const size_t i = falling ? rows.size() - 1 - count : count;
    const StatedTime& stated = rows[i]->time;
    if (stated.kind == StatedTime::kRepeated && !rising && !falling) {
      return Ambiguous(
          absl::StrCat(table.Place(rows[i]->row), ": ",
                       stated.Unique(absl::FormatCivilTime(stated.civil)).status().message(),
                       ", or put the rows in order"));
    }
    intervals[i].time =
        stated.kind == StatedTime::kRepeated ? repeated.MomentOf(stated) : stated.first;
    intervals[i].end = EndOf(*rows[i], intervals[i].time);
  }
  if (falling) std::ranges::reverse(intervals);
  if (!std::ranges::is_sorted(intervals, {}, &Interval::time))
    std::ranges::stable_sort(intervals, {}, &Interval::time);
  return absl::OkStatus();
}

absl::Status DropRepeats(const Table& table, Intervals& intervals) {
  size_t kept = 0;
  for (const Interval& interval : intervals) {
    if (kept > 0 && intervals[kept - 1].time == interval.time) {
      if (intervals[kept - 1].value != interval.value)
        return Overlap(table, intervals[kept - 1], interval);
      --kept;
    }
    intervals[kept++] = interval;
  }
  intervals.resize(kept);
  return absl::OkStatus();
}

bool KeepOneBeat(std::span<const absl::Time> times) {
  size_t even = 0;
  for (size_t i = 1; i < times.size(); ++i)
    even += size_t{i == 1 || times[i] - times[i - 1] == times[i - 1] - times[i - 2]};
  return 2 * even >= times.size();
}

void FillIdleRegisters(std::span<Intervals* const> registers) {
  const auto has_same_times = [&](const Intervals* one) {
    return std::ranges::equal(*one, *registers[0], {}, &Interval::time, &Interval::time);
  };
  if (std::ranges::all_of(registers, has_same_times)) return;
  Intervals all;
  for (const Intervals* one : registers) {
    Intervals both;
    std::ranges::set_union(all, *one, std::back_inserter(both), {}, &Interval::time,
                           &Interval::time);
    all = std::move(both);
  }
  std::vector<absl::Time> times(all.size());
  std::ranges::transform(all, times.begin(), &Interval::time);
  if (!all.front().end && !KeepOneBeat(times)) return;
  for (Intervals* one : registers) {
    Intervals filled;
    auto own = one->begin();
    for (Interval idle : all) {
      const bool is_own = own != one->end() && own->time == idle.time;
      idle.value = 0;
      if (!is_own && idle.end && own != one->end()) idle.end = std::min(*idle.end, own->time);
      if (is_own || filled.empty() || filled.back().end <= idle.time)
        filled.push_back(is_own ? *own++ : idle);
    }
    *one = std::move(filled);
  }
}

void CloseInclusiveEnds(Intervals& intervals) {
  const absl::Duration round = absl::Minutes(5);
  absl::Duration tick;  // By which an earlier row fell short.
  for (size_t i = 0; i < intervals.size(); ++i) {
    std::optional<absl::Time>& end = intervals[i].end;
    const absl::Time next =
        i + 1 < intervals.size() ? intervals[i + 1].time : absl::InfiniteFuture();
    if (!end || next <= *end) continue;
    const absl::Duration gap = next - *end;
    const absl::Duration short_by = gap <= absl::Seconds(1) || gap == absl::Minutes(1) ? gap : tick;
    if (short_by > gap || (*end + short_by - intervals[i].time) % round != absl::ZeroDuration())
      continue;
    *end += tick = short_by;
  }
}

absl::Status FindLengths(TimeMarks marks, const Table& table, Intervals& intervals) {
  const bool marks_ends = marks == TimeMarks::kEnd;
  if (!marks_ends && std::ranges::none_of(intervals, &Interval::is_energy)) return absl::OkStatus();
  std::vector<absl::Duration> steps;
  for (size_t i = 1; i < intervals.size(); ++i)
    steps.push_back(intervals[i].time - intervals[i - 1].time);
  for (size_t i = 0; i < intervals.size(); ++i) {
    Interval& interval = intervals[i];
    if (!interval.end && (marks_ends || interval.is_energy)) {
      if (steps.empty())
        return absl::InvalidArgumentError(
            table.Place(interval.row) +
            ": a single row does not show how long its interval is; give it a start and an end");
      const size_t step = marks_ends ? i - std::min<size_t>(i, 1) : std::min(i, steps.size() - 1);
      interval.end = interval.time + UsualStep(steps, step);
    }
    if (marks_ends) interval.time -= *std::exchange(interval.end, interval.time) - interval.time;
  }
  return absl::OkStatus();
}

absl::StatusOr<TimedSeries> Join(const Intervals& intervals, const Table& table,
                                 bool last_end_is_implied, std::vector<std::string>& notes) {
  TimedSeries series;
  series.reserve(intervals.size() + 1);
  for (size_t i = 0; i < intervals.size(); ++i) {
    const auto& [row, time, end, value, is_energy] = intervals[i];
    const Interval* next = i + 1 < intervals.size() ? &intervals[i + 1] : nullptr;
    if (next != nullptr && (next->time <= time || end > next->time))
      return Overlap(table, intervals[i], *next);
    series.push_back(
        {time, is_energy && value && end ? *value / absl::ToDoubleHours(*end - time) : value});
    if (!end) continue;
    if (next != nullptr && *end < next->time)
      notes.push_back("there is a gap between " + TwoPlaces(table, intervals[i], *next) +
                      ", where the value is unknown");
    const bool is_implied =
        last_end_is_implied && i > 0 && *end - time == time - intervals[i - 1].time;
    if (next != nullptr ? *end < next->time : !is_implied) series.push_back({*end, std::nullopt});
  }
  return series;
}

}  // namespace gridlevel::files
