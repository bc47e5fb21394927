// Every "does this fit" on the solver's arrays. Only these functions read a value of
// Instance::room, and they leave the answer to Room.

#ifndef GRIDLEVEL_CORE_OFFLINE_FIT_H_
#define GRIDLEVEL_CORE_OFFLINE_FIT_H_

#include "core/model/grid.h"
#include "core/model/room.h"
#include "core/offline/conversions.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

// The value of Instance::room for a slot of the grid.
inline double RoomToStore(const Grid& grid, Slot slot) {
  if (grid.capacity.At(slot) == kUnlimited) return kInfinity;
  return ToDouble(RoomIn(grid, slot).left());
}

// Before any task is placed.
inline Room<double> RoomAt(const Instance& instance, int slot) {
  return Room<double>(instance.room[slot]);
}

// The same, if base plus scheduled load must not pass a peak either. Unlike a capacity, a peak is
// passed by the base load alone, so this room can be negative.
inline Room<double> RoomUnderPeak(const Instance& instance, int slot, double peak_watts) {
  return RoomAt(instance, slot).Within(Room<double>(peak_watts).After(instance.base[slot]));
}

inline bool HasLimit(const Instance& instance, int slot) {
  return RoomAt(instance, slot).left() < kInfinity;
}

inline bool LoadFits(const Instance& instance, int slot, double load) {
  return RoomAt(instance, slot).Fits(load);
}

inline bool FitsOnTop(const Instance& instance, int slot, double load, double power) {
  return LoadFits(instance, slot, load + power);
}

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_FIT_H_
