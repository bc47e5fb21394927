#include "core/online/metered/reading_cells.h"

#include <algorithm>
#include <bit>

#include "core/model/job.h"

namespace gridlevel::detail {
namespace {

constexpr int64_t kTicksPerCell = 64;
// A day's worth, so that readings which come late find their neighbours.
constexpr size_t kCellsKept = 1500;
// Over a longer gap, the mean between two counters would flatten the day's shape.
constexpr absl::Duration kLongestCount = absl::Hours(2);

// From the oldest on, but not those near the readings in hand, which more may follow.
void Trim(auto& cells, int64_t spared_from, int64_t spared_until) {
  for (auto cell = cells.begin(); cells.size() > kCellsKept && cell != cells.end();) {
    const bool is_spared = cell->first >= spared_from && cell->first <= spared_until;
    cell = is_spared ? cells.upper_bound(spared_until) : cells.erase(cell);
  }
}

}  // namespace

double ReadingCells::PowerCell::mean() const { return sum / std::popcount(ticks); }

int64_t ReadingCells::TickOf(absl::Time time) const {
  return FloorDivide(absl::ToUnixMillis(time) * kPerBin * kTicksPerCell, bin_milliseconds_);
}

int64_t ReadingCells::CellOf(absl::Time time) const {
  return FloorDivide(TickOf(time), kTicksPerCell);
}

int64_t ReadingCells::CellsIn(absl::Duration time) const {
  return TickOf(absl::UnixEpoch() + time) / kTicksPerCell;
}

void ReadingCells::AddPower(const Reading& reading, std::set<int64_t>& cells) {
  const int64_t end = TickOf(reading.time);
  int64_t tick = TickOf(reading.time - reading.period);
  do {
    const int64_t cell = FloorDivide(tick, kTicksPerCell);
    const uint64_t bit = uint64_t{1} << (tick - cell * kTicksPerCell);
    PowerCell& power = powers_[cell];
    if ((power.ticks & bit) == 0) power = {power.ticks | bit, power.sum + *reading.watts};
    cells.insert(cell);
    tick = (cell + 1) * kTicksPerCell;
  } while (tick < end);
}

std::set<int64_t> ReadingCells::Add(std::span<const Reading> readings, absl::Duration hold) {
  cells_held_ = CellsIn(hold);
  const int64_t reach = std::max(cells_held_, CellsIn(kLongestCount));
  const auto [first, last] = std::ranges::minmax(readings, {}, &Reading::time);
  const int64_t spared_from = CellOf(first.time) - reach;
  const int64_t spared_until = CellOf(std::min(last.time, first.time + kLongestCount)) + reach;
  Trim(powers_, spared_from, spared_until);
  Trim(counters_, spared_from, spared_until);

  std::set<int64_t> with_power;
  std::set<int64_t> with_counter;
  for (const Reading& reading : readings) {
    if (reading.watts) AddPower(reading, with_power);
    if (!reading.import_watt_hours) continue;
    const Counter counter{reading.time, *reading.import_watt_hours, reading.export_watt_hours};
    const int64_t cell = CellOf(reading.time);
    Counter& kept = counters_.try_emplace(cell, counter).first->second;
    if (counter.time < kept.time) kept = counter;
    with_counter.insert(cell);
  }

  // A power counts for the cells up to its neighbours. A counter may show one of those to be out of
  // line, and so reaches one further.
  std::set<int64_t> bins;
  const auto add_bins_around = [&](int64_t cell, const auto& cells, int neighbours) {
    auto from = cells.find(cell);
    auto until = from;
    for (int i = 0; i < neighbours; ++i) {
      if (from != cells.begin()) --from;
      if (std::next(until) != cells.end()) ++until;
    }
    const int64_t last_bin =
        FloorDivide(std::min(until->first, cell + neighbours * reach), kPerBin);
    for (int64_t bin = FloorDivide(std::max(from->first, cell - neighbours * reach), kPerBin);
         bin <= last_bin; ++bin)
      bins.insert(bin);
  };
  for (const int64_t cell : with_power) add_bins_around(cell, powers_, 1);
  for (const int64_t cell : with_counter) add_bins_around(cell, counters_, 2);
  return bins;
}

bool ReadingCells::IsOutOfLine(std::map<int64_t, Counter>::const_iterator counter) const {
  if (counter == counters_.begin() || std::next(counter) == counters_.end()) return false;
  const auto is_outside = [&](double Counter::* count) {
    const double before = std::prev(counter)->second.*count;
    const double after = std::next(counter)->second.*count;
    return before <= after && (counter->second.*count < before || counter->second.*count > after);
  };
  return is_outside(&Counter::import_watt_hours) || is_outside(&Counter::export_watt_hours);
}

std::optional<double> ReadingCells::CountedPowerIn(int64_t cell) const {
  auto next = counters_.upper_bound(cell);
  if (next == counters_.begin() || next == counters_.end()) return std::nullopt;
  auto last = std::prev(next);
  if (IsOutOfLine(last)) --last;
  if (IsOutOfLine(next)) ++next;
  const auto& [first_cell, before] = *last;
  if (next->first - first_cell > std::max(cells_held_, CellsIn(kLongestCount))) return std::nullopt;
  const Counter& after = next->second;
  const double imported = after.import_watt_hours - before.import_watt_hours;
  const double exported = after.export_watt_hours - before.export_watt_hours;
  const double watts = (imported - exported) / absl::ToDoubleHours(after.time - before.time);
  const bool is_possible =
      imported >= 0 && exported >= 0 && std::abs(watts) <= static_cast<double>(kMaxPower.value);
  return is_possible ? std::optional(watts) : std::nullopt;
}

std::optional<double> ReadingCells::PowerIn(int64_t cell) const {
  const auto next = powers_.lower_bound(cell);
  if (next != powers_.end() && next->first == cell) return next->second.mean();
  if (const std::optional<double> counted = CountedPowerIn(cell)) return counted;
  // Only between two readings: what comes after the last is for the forecast to say.
  if (next == powers_.begin() || next == powers_.end()) return std::nullopt;
  const auto& [last_cell, last] = *std::prev(next);
  return next->first - last_cell <= cells_held_ ? std::optional(last.mean()) : std::nullopt;
}

ReadingCells::Powers ReadingCells::PowersIn(int64_t bin) const {
  Powers powers;
  for (int i = 0; i < kPerBin; ++i) powers[i] = PowerIn(bin * kPerBin + i);
  return powers;
}

}  // namespace gridlevel::detail
