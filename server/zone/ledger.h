// A zone's load over time, with and without control. It stores only the slots where the load
// changes, and reads are quickest near a cursor that follows the present.

#ifndef GRIDLEVEL_SERVER_ZONE_LEDGER_H_
#define GRIDLEVEL_SERVER_ZONE_LEDGER_H_

#include "absl/container/btree_map.h"
#include "absl/functional/function_ref.h"
#include "core/model/grid.h"
#include "core/model/job.h"
#include "core/model/room.h"

namespace gridlevel {

struct Load {
  friend bool operator==(const Load&, const Load&) = default;
  Watts fixed() const { return firm + exact; }
  Watts booked() const { return fixed() + movable; }
  Watts scheduled() const { return booked() + planned; }

  Watts firm;
  Watts movable;
  Watts uncontrolled;
  Watts spare;    // Kept for bookings' second starts. It takes room, but has no energy or cost.
  Watts planned;  // For waiting bookings. It takes no room, and never runs as it is.
  // Of runs that count to the second. It takes no room: such a run holds its slots as spare, until
  // its end is reported.
  Watts exact;
};

// Slots in which nothing changes.
struct Segment {
  Watts total() const { return base + load.scheduled(); }
  // The scheduled load for which there is no room.
  Watts excess() const {
    return Room<Watts>::Under(capacity, base).Excess(load.firm + load.movable + load.spare);
  }

  SlotRange slots;
  Load load;
  Watts base;
  Watts capacity;
  double price;
};

class Ledger {
 public:
  using Kind = Watts Load::*;
  static constexpr Kind kKinds[] = {&Load::firm,  &Load::movable, &Load::uncontrolled,
                                    &Load::spare, &Load::planned, &Load::exact};

  void Add(Kind kind, const PowerProfile& profile, Slot start) { Change(kind, profile, start, 1); }
  void Remove(Kind kind, const PowerProfile& profile, Slot start) {
    Change(kind, profile, start, -1);
  }

  void Walk(SlotRange range, const Grid& grid, absl::FunctionRef<void(const Segment&)> visit) const;

  // From here on there is no load. Never before the cursor.
  Slot end() const;

  Slot cursor() const { return cursor_; }
  void MoveCursor(Slot slot);
  // Frees the history before `slot`, which must not be after the cursor.
  void Forget(Slot slot);

  // How many segments all walks have visited.
  int64_t segments_walked() const { return segments_walked_; }

 private:
  void Change(Kind kind, const PowerProfile& profile, Slot start, int sign);
  Load At(Slot slot) const;

  absl::btree_map<Slot, Load> changes_;
  Slot cursor_{-kEndOfTime.value};
  Load at_cursor_;
  mutable int64_t segments_walked_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_LEDGER_H_
