#include "server/zone/holdings.h"

#include <algorithm>

#include "core/online/work_bounds.h"

namespace gridlevel {
namespace {

// A booking that takes at most this much work to move, as one stage in a day and a half of
// 15-minute slots does, is plain. The limit on open bookings is enough for those.
constexpr int64_t kPlainWork = 2200;

size_t HashOf(std::string_view meter_id) { return std::hash<std::string_view>()(meter_id); }

Holding HoldingIfClosed(const TimedRequest& request) {
  return {.retained = 1, .stages = request.stages.size() > 1 ? std::ssize(request.stages) : 0};
}

Holding HoldingIfFirm(const TimedRequest& request, const Job& job) {
  Holding holding = HoldingIfClosed(request);
  holding.open = 1;
  holding.power = request.best_effort
                      ? std::ranges::max(request.stages, {}, &TimedStage::power).power
                      : job.profile.peak();
  return holding;
}

}  // namespace

Holding& Holding::operator+=(const Holding& other) {
  retained += other.retained;
  stages += other.stages;
  open += other.open;
  power += other.power;
  work += other.work;
  return *this;
}

Holding operator-(const Holding& left, const Holding& right) {
  return {left.retained - right.retained, left.stages - right.stages, left.open - right.open,
          left.power - right.power, left.work - right.work};
}

Holding HoldingIfMovable(const TimedRequest& request, const Job& job) {
  Holding holding = HoldingIfFirm(request, job);
  if (request.best_effort) return holding;  // Their planner keeps to a budget of its own.
  if (const int64_t work = MostWorkToMove(job); work > kPlainWork) holding.work = work;
  return holding;
}

Holding HoldingOf(const Booking& booking) {
  if (booking.state == v1::STATE_UNSPECIFIED) return {};
  if (booking.is_movable()) return HoldingIfMovable(booking.request, booking.job);
  if (booking.is_open()) return HoldingIfFirm(booking.request, booking.job);
  return HoldingIfClosed(booking.request);
}

bool Holdings::Small::CanHold(const Holding& holding) {
  return holding.retained < 1 << 8 && holding.stages == 0 && holding.power.value < 1 << 24 &&
         holding.work < 1 << 24;
}

Holding Holdings::Small::Unpacked() const {
  return {.retained = static_cast<int64_t>(retained),
          .open = static_cast<int64_t>(open),
          .power = Watts(static_cast<int64_t>(watts)),
          .work = static_cast<int64_t>(work)};
}

void Holdings::Add(std::string_view meter_id, const Holding& change) {
  if (change == Holding()) return;
  zone_ += change;
  AddToMeter(HashOf(meter_id), change);
  for (const size_t length : prefix_lengths_) {
    if (length > meter_id.size()) break;
    const std::string_view prefix = meter_id.substr(0, length);
    const auto found = concentrators_.find(absl::string_view(prefix.data(), prefix.size()));
    if (found != concentrators_.end()) found->second += change;
  }
}

void Holdings::AddToMeter(size_t meter, const Holding& change) {
  if (const auto large = large_.find(meter); large != large_.end()) {
    large->second += change;
    if (large->second.retained == 0) large_.erase(large);
    return;
  }
  const auto small = small_.try_emplace(meter).first;
  Holding held = small->second.Unpacked();
  held += change;
  if (held.retained > 0 && Small::CanHold(held)) {
    small->second = {static_cast<uint64_t>(held.retained), static_cast<uint64_t>(held.open),
                     static_cast<uint64_t>(held.power.value), static_cast<uint64_t>(held.work)};
    return;
  }
  small_.erase(small);
  if (held.retained > 0) large_[meter] = held;
}

// Unless it is flattened, GCC takes the call for one without effect, and drops it.
[[gnu::flatten]] void Holdings::Prefetch(std::string_view meter_id) const {
  small_.prefetch(HashOf(meter_id));
}

Holding Holdings::OfMeter(std::string_view meter_id) const {
  const size_t meter = HashOf(meter_id);
  if (const auto small = small_.find(meter); small != small_.end()) return small->second.Unpacked();
  const auto large = large_.find(meter);
  return large == large_.end() ? Holding() : large->second;
}

Holding Holdings::OfConcentrator(std::string_view prefix, const BookingTable& table) const {
  const auto [found, is_new] =
      concentrators_.try_emplace(absl::string_view(prefix.data(), prefix.size()));
  Holding& sum = found->second;
  if (!is_new) return sum;
  prefix_lengths_.insert(prefix.size());
  table.Scan({prefix, ""}, [&](const Booking& booking) {
    if (!booking.meter_id.starts_with(prefix)) return false;
    sum += HoldingOf(booking);
    return true;
  });
  return sum;
}

}  // namespace gridlevel
