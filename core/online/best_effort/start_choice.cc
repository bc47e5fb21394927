#include "core/online/best_effort/start_choice.h"

#include <algorithm>
#include <cmath>

namespace gridlevel::detail {
namespace {

// Getting nothing at all costs a driver this share of a typical need on top of the energy.
constexpr double kEmptyShare = 0.5;
// Under a capacity, a job that waits may find no room later, which its own habits do not tell. So
// delivery is worth this much more where the load in its window is likely to reach the capacity.
constexpr double kUrgencyWhenFull = 1.2;
// Delivery is worth at least this many times the dearest slot, so no job would rather go without.
constexpr double kLeastWorth = 2;
// A start that is not near moves only for this share of what the job's energy costs at the usual
// peak, as its meter hears of each move.
constexpr double kWorthwhileShare = 0.02;
constexpr int64_t kNearCells = 2;
// Keeps delivery worth something where load costs nothing.
constexpr double kLeastMarginalCost = 1e-9;
// Gains that differ by less than this share are equal, and the earlier start wins.
constexpr double kRounding = 1e-9;
constexpr int64_t kWorkPerGain = 12;

// From 0 to 1.
double Fullness(const Outlook::Cell& cell, double power) {
  if (cell.capacity == kUnlimited) return 0;
  const double capacity = std::max(1.0, static_cast<double>(cell.capacity.value));
  return std::clamp((cell.load() + power) / capacity, 0.0, 1.0);
}

}  // namespace

double StartChoice::RateCells(const Guest& guest, const Outlook& outlook, const Terms& terms,
                              SlotRange window) {
  const auto power = static_cast<double>(guest.power.value);
  const double price_factor = terms.cost.PriceFactor();
  const int64_t first = outlook.CellOf(window.begin);
  gains_.resize(outlook.CellOf(window.end - Slots(1)) + 1 - first);
  double highest_price = 0;
  double fullest = 0;
  double dearest = kLeastMarginalCost;
  for (int64_t i = 0; i < std::ssize(gains_); ++i) {
    const Outlook::Cell& cell = outlook[first + i];
    gains_[i] = -terms.cost.Added(cell.load(), power, price_factor * cell.price) / power;
    fullest = std::max({fullest, Fullness(cell, power), passages_[i].fullness});
    highest_price = std::max(highest_price, std::abs(cell.price));
    dearest = std::max(dearest, std::abs(gains_[i]));
  }
  const double at_peak =
      terms.cost.Added(terms.usual_peak, power, price_factor * highest_price) / power;
  const double urgency = 1 + kUrgencyWhenFull * fullest;
  const double value = std::max(terms.delivery_weight * urgency * at_peak, kLeastWorth * dearest);

  const double here = guest.Stays(window.begin, 0);
  for (int64_t i = 0; i < std::ssize(gains_); ++i) {
    const Slot begin = std::max(window.begin, outlook.Begin(first + i));
    const Slot end = std::min(window.end, outlook.Begin(first + i + 1));
    // A run from inside the first cell is rated as if from its beginning.
    const double slots = Count(end - outlook.Begin(first + i));
    const double stays = here > 0 ? guest.Stays(begin, Count(end - begin) / 2) / here : 0;
    gains_[i] = slots * stays * (gains_[i] + value);
  }
  work_ += kWorkPerGain * std::ssize(gains_);
  return value;
}

std::optional<Slot> StartChoice::Best(const Guest& guest, const Outlook& outlook,
                                      const Terms& terms, Slot soonest, double slots_at_soonest) {
  const SlotRange window{soonest, std::min(guest.job.deadline, outlook.end())};
  if (window.begin >= window.end) return std::nullopt;
  outlook.ReadCircuits(guest, window, passages_);
  const double value = RateCells(guest, outlook, terms, window);
  const int64_t first = outlook.CellOf(soonest);
  const int64_t cells = std::ssize(gains_);
  const double length = Count(outlook.cell_length());

  needs_.clear();
  const double usable = Count(guest.usable());
  for (double ran = 0; ran < usable && std::ssize(needs_) < cells; ran += length) {
    const double slots = std::min(length, usable - ran);
    needs_.push_back(slots / length * guest.Needs(ran + slots / 2));
  }
  const double need = guest.LikelyNeed();
  const double here = std::max(guest.Stays(soonest, 0), kRounding);
  const double margin = kWorthwhileShare * need * value / terms.delivery_weight;

  struct Rated {
    int64_t cell = -1;
    double gain = 0;
  };
  Rated best;
  Rated held;
  int64_t with_room = 0;  // The cells from this one on.
  for (int64_t i = cells - 1; i >= 0; --i) {
    const bool has_room = outlook[first + i].room.Fits(guest.power) && passages_[i].fits;
    with_room = has_room ? with_room + 1 : 0;
    const double slots = i == 0 ? slots_at_soonest : length * static_cast<double>(with_room);
    const int64_t begun = std::llround(std::ceil(slots / length));
    const int64_t run = std::min({begun, cells - i, std::ssize(needs_)});
    if (run == 0) continue;
    const Slot start = std::max(soonest, outlook.Begin(first + i));
    // Of what the job could use of the run's last cell, this share has room.
    const double before_last = length * static_cast<double>(run - 1);
    const double share =
        std::min(1.0, (slots - before_last) / std::min(length, usable - before_last));
    double gain = kEmptyShare * need * value * guest.Stays(start, 0.5) / here;
    if (run == 1) gain *= share;  // Some seconds are as good as nothing.
    for (int64_t k = 0; k < run - 1; ++k) gain += needs_[k] * gains_[i + k];
    gain += share * needs_[run - 1] * gains_[i + run - 1];
    work_ += 2 + run / 2;
    if (best.cell < 0 || gain >= best.gain - kRounding * std::abs(best.gain)) best = {i, gain};
    if (start == guest.intended) held = {i, gain};
  }
  if (best.cell < 0) return std::nullopt;
  const bool is_far = std::min(best.cell, held.cell) >= kNearCells;
  if (is_far && best.gain - held.gain < margin) best = held;
  return std::max(soonest, outlook.Begin(first + best.cell));
}

}  // namespace gridlevel::detail
