#include "server/zone/booking_table.h"

namespace gridlevel {

BookingTable::Lookup BookingTable::Find(BookingKey key) const {
  const auto meter = meters_.find(key.meter_id);
  if (meter == meters_.end()) return {};
  Lookup lookup{.open_requests_of_meter = meter->second->open_requests};
  const auto& requests = meter->second->requests;
  if (const auto request = requests.find(key.request_id); request != requests.end())
    lookup.id = request->second;
  return lookup;
}

JobId BookingTable::Add(BookingKey key, v1::State state) {
  const JobId id = next_id();
  if (free_.empty()) {
    rows_.emplace_back();
  } else {
    free_.pop_back();
  }
  Row& row = rows_[id];
  row.booking.meter_id = key.meter_id;
  row.booking.request_id = key.request_id;
  std::unique_ptr<Meter>& meter = meters_[row.booking.meter_id];
  if (meter == nullptr) meter = std::make_unique<Meter>();
  meter->requests.emplace(row.booking.request_id, id);
  row.meter = meter.get();
  SetState(id, state);
  return id;
}

void BookingTable::SetState(JobId id, v1::State state) {
  Row& row = rows_[id];
  row.meter->open_requests -= int{row.booking.is_open()};
  row.booking.state = state;
  row.meter->open_requests += int{row.booking.is_open()};
}

void BookingTable::Remove(JobId id) {
  SetState(id, v1::STATE_UNSPECIFIED);
  Row& row = rows_[id];
  row.meter->requests.erase(row.booking.request_id);
  if (row.meter->requests.empty()) meters_.erase(row.booking.meter_id);
  row = {};
  free_.push_back(id);
}

void BookingTable::ForEach(absl::FunctionRef<void(JobId, const Booking&)> visit) const {
  JobId id = 0;
  for (const Row& row : rows_) {
    if (row.meter != nullptr) visit(id, row.booking);
    ++id;
  }
}

void BookingTable::Scan(BookingKey after, absl::FunctionRef<bool(const Booking&)> visit) const {
  for (auto meter = meters_.lower_bound(after.meter_id); meter != meters_.end(); ++meter) {
    const auto& requests = meter->second->requests;
    auto request =
        meter->first == after.meter_id ? requests.upper_bound(after.request_id) : requests.begin();
    for (; request != requests.end(); ++request) {
      if (!visit(rows_[request->second].booking)) return;
    }
  }
}

}  // namespace gridlevel
