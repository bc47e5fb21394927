// What people ask of a load: its bill, its peak, and how level it is.

#ifndef GRIDLEVEL_CORE_MODEL_FIGURES_H_
#define GRIDLEVEL_CORE_MODEL_FIGURES_H_

#include <algorithm>
#include <optional>

#include "core/model/timebase.h"

namespace gridlevel {

// Of base plus scheduled load, summed up stretch by stretch.
class Figures {
 public:
  void Add(Slots length, Watts load, double price) {
    const double watt_slots = static_cast<double>(length.value) * static_cast<double>(load.value);
    peak_ = slots_ == Slots(0) ? load : std::max(peak_, load);
    slots_ += length;
    watt_slots_ += watt_slots;
    price_watt_slots_ += price * watt_slots;
  }

  Watts peak() const { return peak_; }
  // The mean load over the peak. It means nothing where more is exported than drawn.
  std::optional<double> load_factor() const {
    if (watt_slots_ <= 0) return std::nullopt;
    return watt_slots_ / static_cast<double>(slots_.value) / static_cast<double>(peak_.value);
  }
  // In the prices' currency. Export is paid at the same price.
  double Bill(const Timebase& timebase) const {
    constexpr double kWattsPerMegawatt = 1e6;
    return price_watt_slots_ * absl::ToDoubleHours(timebase.slot_length()) / kWattsPerMegawatt;
  }

 private:
  Slots slots_;
  Watts peak_;
  double watt_slots_ = 0;
  double price_watt_slots_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_FIGURES_H_
