#include "server/zone/outlets.h"

#include <utility>

#include "server/zone/booking_table.h"

namespace gridlevel {

Outlets::Outlets(std::shared_ptr<const CircuitTree> tree, const Fuse& meter_fuse)
    : numbers_meters_(meter_fuse.limits()) {
  if (numbers_meters_ || tree->size() > 1) tree_ = std::move(tree);
}

Outlet Outlets::OnTree(std::string_view meter_id, Phases terminals) const {
  const CircuitId circuit = tree_->CircuitOf(meter_id);
  Outlet outlet{.circuit = circuit, .phases = tree_->PhasesAt(circuit, terminals)};
  if (!numbers_meters_) return outlet;
  const auto found = numbers_.find(absl::string_view(meter_id.data(), meter_id.size()));
  outlet.meter = found == numbers_.end() ? NextNumber() : found->second;
  return outlet;
}

void Outlets::Number(std::string_view meter_id) {
  const uint32_t number = NextNumber();
  if (free_.empty()) {
    ids_.emplace_back();
  } else {
    free_.pop_back();
  }
  ids_[number] = &numbers_.emplace(std::string(meter_id), number).first->first;
}

void Outlets::KeepOnlyThoseIn(const BookingTable& bookings) {
  if (numbers_.empty()) return;
  std::vector<bool> in_use(ids_.size());
  bookings.ForEach([&](JobId, const Booking& booking) { in_use[booking.job.outlet.meter] = true; });
  for (uint32_t number = 1; number < ids_.size(); ++number) {
    if (in_use[number] || ids_[number] == nullptr) continue;
    numbers_.erase(numbers_.find(*std::exchange(ids_[number], nullptr)));
    free_.push_back(number);
  }
}

}  // namespace gridlevel
