// A zone's retained bookings, by row number and in the order of their ids. The index holds no copy
// of an id, since a zone may have millions of meters.

#ifndef GRIDLEVEL_SERVER_ZONE_BOOKING_TABLE_H_
#define GRIDLEVEL_SERVER_ZONE_BOOKING_TABLE_H_

#include <optional>
#include <string_view>
#include <vector>

#include "absl/container/btree_set.h"
#include "absl/functional/function_ref.h"
#include "core/online/scheduler.h"
#include "server/zone/booking.h"

namespace gridlevel {

struct BookingKey {
  std::string_view meter_id;
  std::string_view request_id;
};

class BookingTable {
 private:
  // A deque would keep rows in place too, but the allocator rounds its small blocks up by as much
  // as a quarter.
  class Rows {
   public:
    size_t size() const { return size_; }
    Booking& operator[](size_t row) { return blocks_[row / kPerBlock][row % kPerBlock]; }
    const Booking& operator[](size_t row) const {
      return blocks_[row / kPerBlock][row % kPerBlock];
    }
    void Add() {
      if (size_++ % kPerBlock == 0) blocks_.emplace_back().reserve(kPerBlock);
      blocks_.back().emplace_back();
    }

   private:
    static constexpr size_t kBlockBytes = 8192;
    static constexpr size_t kPerBlock = kBlockBytes / sizeof(Booking);

    std::vector<std::vector<Booking>> blocks_;
    size_t size_ = 0;
  };

  struct ByKey {
    using is_transparent = void;
    BookingKey KeyOf(JobId id) const { return {(*rows)[id].meter_id, (*rows)[id].request_id}; }
    static BookingKey KeyOf(BookingKey key) { return key; }
    bool operator()(const auto& left, const auto& right) const {
      const BookingKey a = KeyOf(left);
      const BookingKey b = KeyOf(right);
      const int order = a.meter_id.compare(b.meter_id);
      return order != 0 ? order < 0 : a.request_id < b.request_id;
    }

    const Rows* rows;
  };
  using Index = absl::btree_set<JobId, ByKey>;

 public:
  // Where a key is, or would go. It is valid until the next Add() or Remove().
  struct Place {
    std::optional<JobId> id;
    Index::const_iterator in_order;
  };

  BookingTable() = default;
  BookingTable(const BookingTable&) = delete;

  Place Locate(BookingKey key) const;
  std::optional<JobId> Find(BookingKey key) const { return Locate(key).id; }

  // The row that the next Add() will use.
  JobId next_id() const { return free_.empty() ? static_cast<JobId>(rows_.size()) : free_.back(); }
  // The key must be new. The row counts as free until it is given a state.
  JobId Add(BookingKey key, const Place& place);
  void Remove(JobId id);

  // References stay valid until their row is removed.
  Booking& operator[](JobId id) { return rows_[id]; }
  const Booking& operator[](JobId id) const { return rows_[id]; }
  size_t row_count() const { return rows_.size(); }  // Free ones too.
  bool has_row(JobId id) const { return id < rows_.size(); }
  size_t size() const { return ordered_.size(); }

  // In no particular order, but the same one for the same history.
  void ForEach(absl::FunctionRef<void(JobId, const Booking&)> visit) const;
  // In the order of ids, from just after `after`, while `visit` returns true.
  void Scan(BookingKey after, absl::FunctionRef<bool(const Booking&)> visit) const;
  int64_t rows_scanned() const { return rows_scanned_; }

 private:
  mutable int64_t rows_scanned_ = 0;
  Rows rows_;
  std::vector<JobId> free_;
  Index ordered_{ByKey{&rows_}};
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BOOKING_TABLE_H_
