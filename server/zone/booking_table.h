// A zone's retained bookings, by row number and in the order of their ids.

#ifndef GRIDLEVEL_SERVER_ZONE_BOOKING_TABLE_H_
#define GRIDLEVEL_SERVER_ZONE_BOOKING_TABLE_H_

#include <deque>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/functional/function_ref.h"
#include "core/online/scheduler.h"
#include "server/zone/booking.h"

namespace gridlevel {

struct BookingKey {
  std::string_view meter_id;
  std::string_view request_id;
};

class BookingTable {
 public:
  struct Lookup {
    std::optional<JobId> id;
    int64_t open_requests_of_meter = 0;
  };
  Lookup Find(BookingKey key) const;

  // The row that the next Add() will use.
  JobId next_id() const { return free_.empty() ? static_cast<JobId>(rows_.size()) : free_.back(); }
  // The key must be new.
  JobId Add(BookingKey key, v1::State state);
  void SetState(JobId id, v1::State state);
  void Remove(JobId id);

  // References stay valid until their row is removed.
  Booking& operator[](JobId id) { return rows_[id].booking; }
  const Booking& operator[](JobId id) const { return rows_[id].booking; }
  bool has_row(JobId id) const { return id < rows_.size(); }
  size_t size() const { return rows_.size() - free_.size(); }

  // In no particular order, but the same one for the same history.
  void ForEach(absl::FunctionRef<void(JobId, const Booking&)> visit) const;
  // In the order of ids, from just after `after`, while `visit` returns true.
  void Scan(BookingKey after, absl::FunctionRef<bool(const Booking&)> visit) const;

 private:
  struct Meter {
    absl::btree_map<std::string_view, JobId> requests;  // The keys point into the rows.
    int64_t open_requests = 0;
  };
  struct Row {
    Booking booking;
    Meter* meter = nullptr;  // Null in a free row.
  };

  std::deque<Row> rows_;
  std::vector<JobId> free_;
  absl::btree_map<std::string, std::unique_ptr<Meter>, std::less<>> meters_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BOOKING_TABLE_H_
