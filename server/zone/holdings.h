// What each meter, each concentrator and the whole zone hold, as far as there are limits on it.

#ifndef GRIDLEVEL_SERVER_ZONE_HOLDINGS_H_
#define GRIDLEVEL_SERVER_ZONE_HOLDINGS_H_

#include <cstdint>
#include <set>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "server/zone/booking_table.h"

namespace gridlevel {

struct Holding {
  friend bool operator==(const Holding&, const Holding&) = default;
  Holding& operator+=(const Holding& other);
  friend Holding operator-(const Holding& left, const Holding& right);

  int64_t retained = 0;
  int64_t stages = 0;  // Of the retained requests that have more than one.
  int64_t open = 0;
  Watts power;       // The peaks of the open ones, summed: a meter can start them all at once.
  int64_t work = 0;  // To move all the movable ones but the plain.
};

Holding HoldingOf(const Booking& booking);
Holding HoldingIfMovable(const TimedRequest& request, const Job& job);

class Holdings {
 public:
  void Add(std::string_view meter_id, const Holding& change);

  const Holding& OfZone() const { return zone_; }
  Holding OfMeter(std::string_view meter_id) const;
  // In a large zone a meter's entry has left the cache. This fetches it while other work goes on.
  void Prefetch(std::string_view meter_id) const;
  // Of the meters whose ids begin with `prefix`. The first call sums their rows in `table`, and
  // from then on Add() keeps that sum.
  Holding OfConcentrator(std::string_view prefix, const BookingTable& table) const;

 private:
  // Most meters hold a few plain bookings, and a zone may have millions of them.
  struct Small {
    static bool CanHold(const Holding& holding);
    Holding Unpacked() const;

    uint64_t retained : 8;
    uint64_t open : 8;
    uint64_t watts : 24;
    uint64_t work : 24;
  };

  void AddToMeter(size_t meter, const Holding& change);

  Holding zone_;
  // Each meter is in one of these, by a 64-bit hash of its id. Two that collided would merely share
  // their limits.
  absl::flat_hash_map<size_t, Small> small_;
  absl::flat_hash_map<size_t, Holding> large_;
  mutable absl::flat_hash_map<std::string, Holding> concentrators_;
  mutable std::set<size_t> prefix_lengths_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_HOLDINGS_H_
