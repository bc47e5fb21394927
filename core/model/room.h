// How much more load a slot can take. Every "does this fit" of the policies, the solver and the
// zone is answered here, for the zone's capacity and for each circuit's. Only the checker decides
// it again, on purpose.

#ifndef GRIDLEVEL_CORE_MODEL_ROOM_H_
#define GRIDLEVEL_CORE_MODEL_ROOM_H_

#include <algorithm>

#include "core/model/grid.h"
#include "core/model/units.h"

namespace gridlevel {

// `Power` is Watts, or in the solver's arrays a double, which is infinite where there is no limit.
template <typename Power>
class Room {
 public:
  constexpr explicit Room(Power left) : left_(left) {}

  // Before anything is scheduled. A base load that passes the capacity by itself leaves no room,
  // but is no overload: no schedule can help it.
  static constexpr Room Under(Power capacity, Power base_load) {
    return Room(std::max(Power{}, capacity - base_load));
  }

  // With `load` scheduled as well; a negative one gives room back.
  constexpr Room After(Power load) const { return Room(left_ - load); }
  // Where another limit holds too.
  constexpr Room Within(Room other) const { return Room(std::min(left_, other.left_)); }

  constexpr bool Fits(Power power) const { return power <= left_; }
  // The part of `power` that does not fit.
  constexpr Power Excess(Power power) const { return std::clamp(power - left_, Power{}, power); }
  constexpr bool overloaded() const { return left_ < Power{}; }
  constexpr Power overload() const { return std::max(Power{}, -left_); }

  // Negative in an overload. It is for storing a Room, and for bounds; to place load, ask above.
  constexpr Power left() const { return left_; }

 private:
  Power left_;
};

inline Room<Watts> RoomIn(const Grid& grid, Slot slot) {
  return Room<Watts>::Under(grid.capacity.At(slot),
                            grid.base_load.At(slot) + grid.reserve.At(slot));
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_ROOM_H_
