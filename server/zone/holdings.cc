#include "server/zone/holdings.h"

namespace gridlevel {
namespace {

static_assert(UINT8_MAX * kMaxPower.value < int64_t{1} << 48, "a small holding's power must fit");

size_t HashOf(std::string_view meter_id) { return std::hash<std::string_view>()(meter_id); }

Holding HoldingIfClosed(const TimedRequest& request) {
  return {.retained = 1, .stages = request.stages.size() > 1 ? std::ssize(request.stages) : 0};
}

}  // namespace

Holding& Holding::operator+=(const Holding& other) {
  retained += other.retained;
  stages += other.stages;
  open += other.open;
  power += other.power;
  return *this;
}

Holding operator-(const Holding& left, const Holding& right) {
  return {left.retained - right.retained, left.stages - right.stages, left.open - right.open,
          left.power - right.power};
}

Holding HoldingIfOpen(const TimedRequest& request, const Job& job) {
  Holding holding = HoldingIfClosed(request);
  holding.open = 1;
  holding.power = job.profile.peak();
  return holding;
}

Holding HoldingOf(const Booking& booking) {
  if (booking.state == v1::STATE_UNSPECIFIED) return {};
  return booking.is_open() ? HoldingIfOpen(booking.request, booking.job)
                           : HoldingIfClosed(booking.request);
}

void Holdings::Add(std::string_view meter_id, const Holding& change) {
  if (change == Holding()) return;
  zone_ += change;
  const size_t meter = HashOf(meter_id);
  Holding held = Of(meter);
  held += change;
  if (!large_.empty()) large_.erase(meter);
  if (held.retained > 0 && held.retained <= UINT8_MAX && held.stages == 0) {
    small_[meter] = {static_cast<uint8_t>(held.retained), static_cast<uint8_t>(held.open),
                     static_cast<uint64_t>(held.power.value)};
  } else {
    small_.erase(meter);
    if (held.retained > 0) large_[meter] = held;
  }
  for (const size_t length : prefix_lengths_) {
    if (length > meter_id.size()) break;
    const auto found = concentrators_.find(std::string(meter_id.substr(0, length)));
    if (found != concentrators_.end()) found->second += change;
  }
}

Holding Holdings::Of(size_t meter) const {
  if (const auto found = small_.find(meter); found != small_.end()) {
    const Small& small = found->second;
    return {.retained = static_cast<int64_t>(small.retained),
            .open = static_cast<int64_t>(small.open),
            .power = Watts(static_cast<int64_t>(small.watts))};
  }
  const auto found = large_.find(meter);
  return found == large_.end() ? Holding() : found->second;
}

Holding Holdings::OfMeter(std::string_view meter_id) const { return Of(HashOf(meter_id)); }

Holding Holdings::OfConcentrator(std::string_view prefix, const BookingTable& table) const {
  const auto [found, is_new] = concentrators_.try_emplace(std::string(prefix));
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
