#include "client/files/counters.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace gridlevel::files {
namespace {

constexpr std::string_view kCounterWords =
    "counter* reading* index cumul* lifetime total* zahlerstand meterstand stand 8";
constexpr std::string_view kIntervalWords =
    "consum* consom* usage volum* interval* verbrauch verbruik forbru*";

// A load rises about as often as it falls, so this many rises for each fall are a counter's,
constexpr size_t kRisesPerReset = 8;
// once there are enough of them to rule out one long ramp.
constexpr size_t kLongRise = 20;
// A counter stands far above its steps. So may a steady load, but not for long.
constexpr double kHighLevel = 20;
constexpr double kToweringLevel = 200;

double Median(std::vector<double> values) {
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return *middle;
}

}  // namespace

CounterSigns SignsOfCounter(const Intervals& intervals, const Words& words) {
  std::vector<double> levels;
  std::vector<double> rises;
  size_t falls = 0;
  size_t resets = 0;
  for (const Interval& interval : intervals) {
    if (interval.is_idle) continue;
    const double level = std::abs(interval.value.value_or(0));
    const double before = levels.empty() ? level : levels.back();
    if (level > before) rises.push_back(level - before);
    falls += size_t{level < before};
    resets += size_t{level < before / 2};
    levels.push_back(level);
  }
  if (rises.size() >= kLongRise && rises.size() >= kRisesPerReset * falls)
    return CounterSigns::kPlain;
  const bool has_ends = intervals.front().end.has_value();
  const bool is_named_otherwise = HasAny(words, kIntervalWords);
  const bool is_named = HasAny(words, kCounterWords) && !has_ends && falls == 0 &&
                        levels.size() > 1 && levels.back() > 0;
  if (is_named && !is_named_otherwise)
    return rises.empty() ? CounterSigns::kUnclear : CounterSigns::kPlain;
  if (falls > resets || rises.size() <= 2 * falls) return CounterSigns::kNone;

  const size_t count = rises.size();
  const double level = Median(std::move(levels)) / Median(std::move(rises));
  if (level >= kToweringLevel && (!has_ends || count >= 3)) return CounterSigns::kPlain;
  if (has_ends) return CounterSigns::kNone;
  if (level >= kHighLevel && count >= 2)
    return is_named_otherwise && !is_named ? CounterSigns::kUnclear : CounterSigns::kPlain;
  return is_named || (!is_named_otherwise && count >= 3 && falls == 0) ? CounterSigns::kUnclear
                                                                       : CounterSigns::kNone;
}

Intervals BetweenReadings(Intervals readings, TimeMarks marks, const Table& table,
                          std::vector<std::string>& notes) {
  std::erase_if(readings, [](const Interval& reading) { return reading.is_idle; });
  // Beside an interval, a reading is that of its end.
  for (Interval& reading : readings) {
    if (marks == TimeMarks::kStart) reading.time = reading.end.value_or(reading.time);
    reading.value = std::abs(reading.value.value_or(0));
  }
  Intervals intervals;
  for (size_t last = 0, next = 1; next < readings.size(); ++next) {
    const double before = *readings[last].value;
    const double count = *readings[next].value;
    const double after = next + 1 < readings.size() ? *readings[next + 1].value : -1;
    if (before <= after && (count < before || count > after)) {
      notes.push_back(table.Place(readings[next].row) +
                      ": the counter is out of line with the rows around it; the row is left out");
      continue;
    }
    if (count < before) {
      notes.push_back(table.Place(readings[next].row) +
                      ": the counter falls, so the load up to there is unknown");
    } else {
      intervals.push_back(
          {readings[last].row, readings[last].time, readings[next].time, count - before, true});
    }
    last = next;
  }
  return intervals;
}

}  // namespace gridlevel::files
