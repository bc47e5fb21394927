#include "core/online/best_effort/kept_room.h"

#include <algorithm>

namespace gridlevel::detail {
namespace {

Watts PartsOf(const Guest& guest, int weight) { return Watts(weight * guest.power.value); }

}  // namespace

void KeptRoom::AddFirm(const Guest& guest, int sign) {
  for (const auto [limit, weight] : timeline_.PathOf(guest.job.outlet)) {
    Watts& parts = firm_parts_[limit];
    parts += PartsOf(guest, sign * weight);
    if (parts == Watts(0)) firm_parts_.erase(limit);
  }
}

void KeptRoom::KeepFor(const Guest& guest, Slot slot) {
  Path blocking;
  for (const Draw draw : timeline_.PathOf(guest.job.outlet)) {
    const Room room = timeline_.LeastRoom({draw.limit}, {slot, slot + Slots(1)});
    const Watts parts = PartsOf(guest, draw.weight);
    if (room.Fits(parts)) continue;
    const auto firm = firm_parts_.find(draw.limit);
    if (firm == firm_parts_.end() || !room.After(-firm->second).Fits(parts)) return;
    blocking.push_back(draw);
  }
  for (const auto [limit, weight] : blocking) kept_for_.try_emplace(limit, Keeper{&guest, weight});
}

bool KeptRoom::Release(const Guest& guest) {
  const size_t before = kept_for_.size();
  if (before == 0) return false;
  for (const Draw draw : timeline_.PathOf(guest.job.outlet)) {
    const auto found = kept_for_.find(draw.limit);
    if (found != kept_for_.end() && found->second.guest == &guest) kept_for_.erase(found);
  }
  return kept_for_.size() < before;
}

bool KeptRoom::IsTakenBy(const Guest& guest,
                         absl::FunctionRef<SlotRange(const Guest&)> needed) const {
  if (kept_for_.empty()) return false;
  return std::ranges::any_of(timeline_.PathOf(guest.job.outlet), [&](Draw draw) {
    const auto found = kept_for_.find(draw.limit);
    if (found == kept_for_.end() || found->second.guest == &guest) return false;
    const auto [first, weight] = found->second;
    const SlotRange slots = needed(*first);
    if (slots.begin >= slots.end) return false;
    const Room room = timeline_.LeastRoom({draw.limit}, slots).After(PartsOf(*first, weight));
    return !room.Fits(PartsOf(guest, draw.weight));
  });
}

}  // namespace gridlevel::detail
