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
  // Some exports write the end of the first pass in the old time, and so have that time twice.
  absl::Duration ShiftOfTwinAfter(const TimedRow* before, absl::Time its_moment) const {
    const bool is_in_first_pass = before != nullptr && before->time.kind == StatedTime::kRepeated &&
                                  its_moment == before->time.first && !went_back_;
    return is_in_first_pass ? before->time.second - before->time.first : absl::ZeroDuration();
  }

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

// Both may have a row where the direction changes, but seldom.
bool TakeTurns(const Intervals& first, const Intervals& second) {
  size_t shared = 0;
  auto other = second.begin();
  for (const Interval& interval : first) {
    while (other != second.end() && other->time < interval.time) ++other;
    shared += size_t{other != second.end() && other->time == interval.time};
  }
  return 4 * shared <= std::min(first.size(), second.size());
}

// Zero for a single row.
absl::Duration ShortestStep(const Intervals& intervals) {
  absl::Duration shortest = intervals.size() > 1 ? absl::InfiniteDuration() : absl::ZeroDuration();
  for (size_t i = 1; i < intervals.size(); ++i)
    shortest = std::min(shortest, intervals[i].time - intervals[i - 1].time);
  return shortest;
}

Intervals WithIdleTimes(const Intervals& own, const Intervals& other) {
  Intervals all;
  auto next = own.begin();
  for (Interval idle : other) {
    while (next != own.end() && next->time <= idle.time) all.push_back(*next++);
    if (!all.empty() && (all.back().time == idle.time || all.back().end > idle.time)) continue;
    idle.value = 0;
    if (idle.end && next != own.end()) idle.end = std::min(*idle.end, next->time);
    all.push_back(idle);
  }
  all.insert(all.end(), next, own.end());
  return all;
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

// On the side where the interval lies, or else on the other.
absl::Duration DistanceToBlank(absl::Time time, TimeMarks marks,
                               std::span<const absl::Time> blanks) {
  const auto [from, after] = std::ranges::equal_range(blanks, time);
  const absl::Duration back =
      from == blanks.begin() ? absl::InfiniteDuration() : time - *(from - 1);
  const absl::Duration ahead = after == blanks.end() ? absl::InfiniteDuration() : *after - time;
  const auto [own, other] =
      marks == TimeMarks::kEnd ? std::pair(back, ahead) : std::pair(ahead, back);
  return own == absl::InfiniteDuration() ? other : own;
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
  if (falling) std::ranges::reverse(certain);
  RepeatedHour repeated;
  size_t next_certain = 0;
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
    if (stated.kind == StatedTime::kUnique && ++next_certain < certain.size() &&
        certain[next_certain] == stated.first && count > 0) {
      const size_t before = falling ? i + 1 : i - 1;
      intervals[i].time -= repeated.ShiftOfTwinAfter(rows[before], intervals[before].time);
    }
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

void FillIdleRegisters(std::span<const RegisterIntervals> registers) {
  std::vector<Intervals> filled;
  for (const auto [one, is_export] : registers) {
    Intervals all = *one;
    for (const auto [other, other_is_export] : registers) {
      if (other == one) continue;
      const bool may_have_stopped = is_export && !other_is_export && one->size() < other->size() &&
                                    ShortestStep(*one) <= ShortestStep(*other);
      if (may_have_stopped || TakeTurns(*one, *other)) all = WithIdleTimes(all, *other);
    }
    std::vector<absl::Time> times(all.size());
    std::ranges::transform(all, times.begin(), &Interval::time);
    filled.push_back(one->front().end || KeepOneBeat(times) ? std::move(all) : *one);
  }
  for (size_t i = 0; i < registers.size(); ++i) *registers[i].intervals = std::move(filled[i]);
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

absl::Status FindLengths(TimeMarks marks, const Table& table, std::span<const absl::Time> blanks,
                         Intervals& intervals) {
  const bool marks_ends = marks == TimeMarks::kEnd;
  if (!marks_ends && std::ranges::none_of(intervals, &Interval::is_energy)) return absl::OkStatus();
  std::vector<absl::Duration> steps;
  for (size_t i = 1; i < intervals.size(); ++i)
    steps.push_back(intervals[i].time - intervals[i - 1].time);
  for (size_t i = 0; i < intervals.size(); ++i) {
    Interval& interval = intervals[i];
    if (!interval.end && (marks_ends || interval.is_energy)) {
      absl::Duration length = DistanceToBlank(interval.time, marks, blanks);
      if (!steps.empty())
        length = std::min(length, UsualStep(steps, marks_ends ? i - std::min<size_t>(i, 1)
                                                              : std::min(i, steps.size() - 1)));
      if (length == absl::InfiniteDuration())
        return absl::InvalidArgumentError(
            table.Place(interval.row) +
            ": a single row does not show how long its interval is; give it a start and an end");
      interval.end = interval.time + length;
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
    const auto& [row, time, end, value, is_energy, is_idle] = intervals[i];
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
