#include "server/zone/booking_table.h"

namespace gridlevel {

BookingTable::Place BookingTable::Locate(BookingKey key) const {
  const auto next = ordered_.lower_bound(key);
  if (next == ordered_.end() || ordered_.key_comp()(key, *next)) return {std::nullopt, next};
  return {*next, next};
}

JobId BookingTable::Add(BookingKey key, const Place& place) {
  const JobId id = next_id();
  if (free_.empty()) {
    rows_.Add();
  } else {
    free_.pop_back();
  }
  rows_[id].meter_id = key.meter_id;
  rows_[id].request_id = key.request_id;
  ordered_.insert(place.in_order, id);
  return id;
}

void BookingTable::Remove(JobId id) {
  ordered_.erase(id);
  rows_[id] = {};
  free_.push_back(id);
}

void BookingTable::ForEach(absl::FunctionRef<void(JobId, const Booking&)> visit) const {
  for (JobId id = 0; id < rows_.size(); ++id) {
    if (rows_[id].state != v1::STATE_UNSPECIFIED) visit(id, rows_[id]);
  }
}

void BookingTable::Scan(BookingKey after, absl::FunctionRef<bool(const Booking&)> visit) const {
  for (auto id = ordered_.upper_bound(after); id != ordered_.end() && visit(rows_[*id]); ++id) {
    ++rows_scanned_;
  }
}

}  // namespace gridlevel
