#include "server/zone/booking_table.h"

namespace gridlevel {
namespace {

size_t HashOf(std::string_view meter_id) { return std::hash<std::string_view>()(meter_id); }

}  // namespace

std::optional<JobId> BookingTable::Find(BookingKey key) const {
  const auto found = ordered_.find(key);
  return found == ordered_.end() ? std::nullopt : std::optional(*found);
}

int64_t BookingTable::OpenRequestsOf(std::string_view meter_id) const {
  const auto found = open_requests_.find(HashOf(meter_id));
  return found == open_requests_.end() ? 0 : found->second;
}

JobId BookingTable::Add(BookingKey key, v1::State state) {
  const JobId id = next_id();
  if (free_.empty()) {
    rows_.emplace_back();
  } else {
    free_.pop_back();
  }
  rows_[id].meter_id = key.meter_id;
  rows_[id].request_id = key.request_id;
  ordered_.insert(id);
  SetState(id, state);
  return id;
}

void BookingTable::SetState(JobId id, v1::State state) {
  Booking& booking = rows_[id];
  const bool was_open = booking.is_open();
  booking.state = state;
  if (booking.is_open() == was_open) return;
  const auto count = open_requests_.try_emplace(HashOf(booking.meter_id)).first;
  count->second += was_open ? -1 : 1;
  if (count->second == 0) open_requests_.erase(count);
}

void BookingTable::Remove(JobId id) {
  SetState(id, v1::STATE_UNSPECIFIED);
  ordered_.erase(id);
  rows_[id] = {};
  free_.push_back(id);
}

void BookingTable::ForEach(absl::FunctionRef<void(JobId, const Booking&)> visit) const {
  JobId id = 0;
  for (const Booking& booking : rows_) {
    if (booking.state != v1::STATE_UNSPECIFIED) visit(id, booking);
    ++id;
  }
}

void BookingTable::Scan(BookingKey after, absl::FunctionRef<bool(const Booking&)> visit) const {
  for (auto id = ordered_.upper_bound(after); id != ordered_.end() && visit(rows_[*id]);) ++id;
}

}  // namespace gridlevel
