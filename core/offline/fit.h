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

// The same, for a room of the wiring.
inline double RoomToStore(Watts parts) {
  return parts == kUnlimited ? kInfinity : ToDouble(Room<Watts>::Under(parts, Watts(0)).left());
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

// Whether a task that is not in `load` fits on its lanes.
inline bool FitsOnLanes(const Instance& instance, const Task& task, int start, const double* load) {
  for (const LaneDraw& draw : instance.DrawsOf(task)) {
    const int first = start + draw.shift;
    for (const Block& block : instance.BlocksOf(task)) {
      for (int cell = first + block.begin; cell < first + block.end; ++cell) {
        if (!FitsOnTop(instance, cell, load[cell], draw.weight * block.power)) return false;
      }
    }
  }
  return true;
}

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_FIT_H_
