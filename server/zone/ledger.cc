#include "server/zone/ledger.h"

#include "core/model/series_math.h"

namespace gridlevel {
namespace {

void Shift(Load& load, const Load& change, int sign) {
  for (const Ledger::Kind kind : Ledger::kKinds) {
    (load.*kind).value += sign * (change.*kind).value;
  }
}

}  // namespace

void Ledger::Change(Kind kind, const PowerProfile& profile, Slot start, int sign) {
  Watts previous;
  const auto step_to = [&](Watts power) {
    const Watts step(sign * (power - previous).value);
    const auto change = changes_.try_emplace(start).first;
    change->second.*kind += step;
    if (change->second == Load{}) changes_.erase(change);
    if (start <= cursor_) at_cursor_.*kind += step;
    previous = power;
  };
  for (const Stage& stage : profile.stages()) {
    step_to(stage.power);
    start += stage.duration;
  }
  step_to(Watts(0));
}

Load Ledger::At(Slot slot) const {
  Load load = at_cursor_;
  const auto last = changes_.upper_bound(std::max(slot, cursor_));
  for (auto change = changes_.upper_bound(std::min(slot, cursor_)); change != last; ++change) {
    Shift(load, change->second, slot > cursor_ ? 1 : -1);
  }
  return load;
}

void Ledger::Walk(SlotRange range, const Grid& grid,
                  absl::FunctionRef<void(const Segment&)> visit) const {
  if (range.begin >= range.end) return;
  Load load = At(range.begin);
  auto change = changes_.upper_bound(range.begin);
  SeriesReader base(grid.base_load, range.begin);
  SeriesReader capacity(grid.capacity, range.begin);
  SeriesReader price(grid.price, range.begin);
  for (Slot slot = range.begin; slot < range.end; ++segments_walked_) {
    const Slot next_change = change == changes_.end() ? kEndOfTime : change->first;
    const Slot next = std::min(
        {range.end, next_change, base.next_change(), capacity.next_change(), price.next_change()});
    visit({{slot, next}, load, base.value(), capacity.value(), price.value()});
    base.MoveTo(next);
    capacity.MoveTo(next);
    price.MoveTo(next);
    if (change != changes_.end() && next == next_change) Shift(load, (change++)->second, 1);
    slot = next;
  }
}

Slot Ledger::end() const {
  return changes_.empty() ? cursor_ : std::max(cursor_, changes_.rbegin()->first);
}

void Ledger::MoveCursor(Slot slot) {
  at_cursor_ = At(slot);
  cursor_ = slot;
}

void Ledger::Forget(Slot slot) { changes_.erase(changes_.begin(), changes_.upper_bound(slot)); }

}  // namespace gridlevel
