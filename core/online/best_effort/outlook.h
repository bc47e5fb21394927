// The next days as the best-effort planner sees them: in cells of 15 minutes, or of one slot where
// that is longer. So planning a job takes the same work however short the slots are.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_OUTLOOK_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_OUTLOOK_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "core/model/room.h"
#include "core/model/rounding.h"
#include "core/online/best_effort/guest.h"
#include "core/online/timeline.h"

namespace gridlevel::detail {

// How a timeline is cut into runs depends on its past queries. So this counts only real changes,
// and a budget ends at the same job in a simulation and in a controller.
int64_t WorkToRead(std::span<const Run> runs);

class Outlook {
 public:
  // Four days. A job whose window reaches further is planned within them.
  static constexpr int64_t kMaxCells = 384;

  struct Cell {
    double load() const { return other_load + static_cast<double>(likely); }
    Room<Watts> room_to_plan() const { return room.After(planned); }

    // As read from the timeline: means, and the least room and capacity.
    double other_load = 0;  // With the load that is forecast.
    double price = 0;
    Watts capacity;
    Room<Watts> room{Watts(0)};
    // Of best-effort jobs.
    int64_t likely = 0;
    Watts planned;
  };

  // How one job's circuits stand in a cell.
  struct Passage {
    bool fits = true;     // Beside the firm runs.
    double fullness = 0;  // From 0 to 1, with the planned runs too, where the job is not alone.
  };

  explicit Outlook(int64_t slot_seconds);

  Slots cell_length() const { return cell_length_; }
  int64_t CellOf(Slot slot) const { return FloorDivide(slot.value, cell_length_.value); }
  Slot Begin(int64_t cell) const { return Slot(cell * cell_length_.value); }
  int64_t first_cell() const { return first_cell_; }
  Slot end() const { return Begin(first_cell_ + std::ssize(cells_)); }
  const Cell& operator[](int64_t cell) const { return cells_[cell - first_cell_]; }

  // Forgets all jobs, and begins in the cell of `slot`.
  void Reset(Slot slot, CircuitLoads* circuits);
  // Reads `range`, or as much as it can hold. The timeline must not hold the likely load.
  void Read(Timeline& timeline, SlotRange range);

  // The likely load of a job that runs in `run`, and is still there in the first cell.
  void AddLikely(Guest& guest, SlotRange run);
  void RemoveLikely(Guest& guest);
  // From the first cell on.
  PowerProfile LikelyLoad() const;

  // Enters the job's planned run, times `sign`.
  void AddPlanned(const Guest& guest, int sign);
  // How much of `run` has room beside the planned runs.
  Slots RoomToPlan(SlotRange run, const Guest& guest) const;
  // In the zone or on the outlet's circuits; and anywhere.
  bool IsOverbooked(SlotRange range, Outlet outlet) const;
  bool IsOverbookedFrom(Slot slot);
  // For each cell of the window.
  void ReadCircuits(const Guest& guest, SlotRange window, std::vector<Passage>& passages) const;

  int64_t work() const { return work_; }

 private:
  // Calls visit(number, slots) for the part of `range` in each cell that the outlook holds.
  void ForEachCell(SlotRange range, const auto& visit) const;

  bool IsOverbookedOn(LimitId limit, SlotRange range) const;

  Slots cell_length_;
  int64_t first_cell_ = 0;
  std::vector<Cell> cells_;
  CircuitLoads* circuits_ = nullptr;  // The timeline's.
  std::optional<CircuitLoads> planned_on_circuits_;
  mutable int64_t work_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_OUTLOOK_H_
