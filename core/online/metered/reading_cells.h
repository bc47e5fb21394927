// Turns readings into the mean power of each cell, a fifteenth of a bin. The result depends only on
// which readings have come, not on their order or on how often each did.
//
// A cell has the mean of its powers, or else the power between the counters around it, or else that
// of the last power before it. A counter that falls was reset, and tells nothing of that stretch.
// One that is out of line with both its neighbours is passed over.

#ifndef GRIDLEVEL_CORE_ONLINE_METERED_READING_CELLS_H_
#define GRIDLEVEL_CORE_ONLINE_METERED_READING_CELLS_H_

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>

#include "core/model/reading.h"
#include "core/online/metered/bins.h"

namespace gridlevel::detail {

class ReadingCells {
 public:
  static constexpr int kPerBin = 15;
  using Powers = std::array<std::optional<double>, kPerBin>;

  explicit ReadingCells(const Bins& bins)
      : bin_milliseconds_(absl::ToInt64Milliseconds(bins.duration())) {}

  // Returns the bins whose powers may have changed. A power holds for at most `hold`.
  std::set<int64_t> Add(std::span<const Reading> readings, absl::Duration hold);
  Powers PowersIn(int64_t bin) const;
  int64_t CellOf(absl::Time time) const;

  size_t size() const { return powers_.size() + counters_.size(); }

 private:
  struct PowerCell {
    double mean() const;

    uint64_t ticks = 0;  // One bit for each 64th of the cell that has a reading.
    double sum = 0;
  };
  // The earliest of its cell.
  struct Counter {
    absl::Time time;
    double import_watt_hours;
    double export_watt_hours;
  };

  int64_t TickOf(absl::Time time) const;
  int64_t CellsIn(absl::Duration time) const;
  void AddPower(const Reading& reading, std::set<int64_t>& cells);
  std::optional<double> PowerIn(int64_t cell) const;
  std::optional<double> CountedPowerIn(int64_t cell) const;
  bool IsOutOfLine(std::map<int64_t, Counter>::const_iterator counter) const;

  int64_t bin_milliseconds_;
  int64_t cells_held_ = 0;
  std::map<int64_t, PowerCell> powers_;
  std::map<int64_t, Counter> counters_;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_METERED_READING_CELLS_H_
