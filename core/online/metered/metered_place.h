// A zone or a circuit whose load is measured: it takes readings, and says what to plan on.
// Simulations and the controller both drive this class.

#ifndef GRIDLEVEL_CORE_ONLINE_METERED_METERED_PLACE_H_
#define GRIDLEVEL_CORE_ONLINE_METERED_METERED_PLACE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "absl/functional/function_ref.h"
#include "core/model/reading.h"
#include "core/model/wiring.h"
#include "core/online/metered/load_history.h"
#include "core/online/metered/reading_cells.h"

namespace gridlevel::detail {

// The load of the requests behind the meter.
struct BookedLoad {
  StepSeries<Watts> drawn;  // Each slot's mean.
  StepSeries<Watts> held;   // The room that they take, which is more where a run begins in a slot.
};

class MeteredPlace {
 public:
  struct Report {
    std::span<const Reading> readings;  // They pass CheckReadings.
    bool other_load_only = false;       // The meter does not see the requests.
  };
  // What is known of the place besides.
  struct Context {
    absl::Time now;
    const StepSeries<Watts>& stated;  // All base load there and below.
    absl::FunctionRef<BookedLoad(SlotRange)> booked;
    absl::Time booked_from;  // Earlier bookings are forgotten.
  };
  struct Level {
    int64_t cell;
    Watts total;
    Watts other;
  };
  // How much of the correction is needed.
  struct Needs {
    bool reserve = true;
    bool past = true;
  };

  explicit MeteredPlace(const Timebase& timebase) : bins_(timebase), cells_(bins_) {}

  void set_options(const MeteringOptions& options) { options_ = options; }
  // For a new meter, whose counters are other ones.
  void ForgetReadings() { cells_ = ReadingCells(bins_); }

  // Returns how many readings were too old to use.
  int64_t Take(const Report& report, const Context& context);

  // Whether the correction should be renewed: as time has passed, after a report, and before a slot
  // closes. Renewing takes up to 1 ms.
  bool IsDue(absl::Time now) const;
  bool IsDueAfterReport(absl::Time now) const;
  bool IsDueBeforeClosing(Slot slot, absl::Time now) const;
  Correction Renew(absl::Time now, const StepSeries<Watts>& stated, Needs needs);

  bool IsSilent(absl::Time now) const { return now - last_reading_ > options_.timeout; }
  absl::Time last_reading() const { return last_reading_; }     // InfinitePast() before the first.
  const std::optional<Level>& level() const { return level_; }  // Of the latest readings.
  const MeasuredBin& At(Slot slot) const { return history_[bins_.Of(slot)]; }
  size_t cells() const { return cells_.size(); }

  // Whether there is enough news for Save(): a bin has ended, or late readings have come.
  bool TakeUnsaved() { return std::exchange(unsaved_, false); }
  std::string Save() const;
  // Ignores what is damaged, or was learned in bins of another length.
  void Restore(std::string_view memory);

 private:
  void Learn(int64_t bin, const BookedLoad& booked, bool other_load_only, const Context& context);
  bool IsSurprised() const {
    return has_late_news_ || (level_ && has_news_ && level_->other > assumed_now_);
  }

  Bins bins_;
  MeteringOptions options_;
  ReadingCells cells_;
  LoadHistory history_;
  absl::Time last_reading_ = absl::InfinitePast();
  Reading latest_power_{absl::InfinitePast()};
  std::optional<Level> level_;

  // As of the last renewal.
  absl::Time renewed_at_ = absl::InfinitePast();
  int64_t renewed_in_ = INT64_MIN;
  bool was_silent_ = true;
  Watts assumed_now_;  // The other load for which there is room in its bin.
  bool has_news_ = false;
  bool has_late_news_ = false;  // Of bins that had long ended.
  bool unsaved_ = false;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_METERED_METERED_PLACE_H_
