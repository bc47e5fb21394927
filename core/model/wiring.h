// A tree of circuits in slots: the limits below a zone's own, and the room under each.

#ifndef GRIDLEVEL_CORE_MODEL_WIRING_H_
#define GRIDLEVEL_CORE_MODEL_WIRING_H_

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "core/model/circuit_tree.h"
#include "core/model/grid.h"

namespace gridlevel {

// What varies over time on one circuit, beside the constants in its tree.
struct CircuitSeries {
  StepSeries<Watts> capacity{kUnlimited};  // The lower of the two holds.
  StepSeries<Watts> base_load;             // The two add up.
};
using SeriesByCircuit = std::map<CircuitId, CircuitSeries>;

// Gives `grid` these circuits, and adds their base loads to its own. Call it once, after the
// grid's own series are set. Every outlet with a meter's number has the limits `meter_fuse`.
void Wire(std::shared_ptr<const CircuitTree> tree, const Fuse& meter_fuse, SeriesByCircuit series,
          Grid& grid);

namespace detail {

// A circuit or a meter, and one of its phases or all together.
using LimitId = uint32_t;
inline constexpr LimitId kZoneLimit = 0;
inline constexpr LimitId kLimitsPerCircuit = 1 + kPhaseCount;
constexpr LimitId LimitOf(uint32_t circuit, int phase = 0) {
  return circuit * kLimitsPerCircuit + phase;
}

// Load and room on a limit count in parts: watts for all phases together, and sixths of a watt for
// one phase, so that a half and a third of any power are whole.
inline constexpr int kPartsPerPhaseWatt = 6;

struct Draw {
  LimitId limit;
  int weight = 1;  // The parts that each watt of the load takes.
};
using Path = absl::InlinedVector<Draw, 8>;

// What the readings at a circuit, or at the zone, add to all the base load that is stated there and
// below. It counts above it too, up to the next place that has readings.
struct Correction {
  StepSeries<Watts> load;
  StepSeries<Watts> reserve;  // Room that is kept free besides.
};
using Corrections = std::map<CircuitId, Correction>;

// `stated` must have no corrections yet.
Grid Corrected(Grid stated, const Corrections& corrections);

}  // namespace detail

class Wiring {
 public:
  Wiring(std::shared_ptr<const CircuitTree> tree, const Fuse& meter_fuse, SeriesByCircuit series,
         const detail::Corrections& corrections = {});

  const CircuitTree& tree() const { return *tree_; }
  const Fuse& meter_fuse() const { return meter_fuse_; }
  const SeriesByCircuit& series() const { return series_; }

  // With all that is below the circuit. Those of the zone itself are in its Grid.
  const StepSeries<Watts>& capacity(CircuitId id) const { return totals_[id].capacity; }
  const StepSeries<Watts>& base_load(CircuitId id) const { return totals_[id].base_load; }
  const StepSeries<Watts>& reserve(CircuitId id) const { return totals_[id].reserve; }

  // The rest is for the scheduler and the solver.

  // The limits that a load counts against, from its meter up, without the zone's own. Each circuit
  // on the way is among them, even if it is unlimited for now.
  detail::Path PathOf(Outlet outlet) const;
  // In parts, before anything is scheduled, or kUnlimited. Below zero it counts as none.
  const StepSeries<Watts>& RoomOn(detail::LimitId limit) const;
  // The same, if no reserve were kept.
  StepSeries<Watts> RoomWithoutReserve(detail::LimitId limit) const;
  std::pair<StepSeries<Watts>, StepSeries<Watts>> CapacityAndBaseLoadOn(
      detail::LimitId limit) const;
  LimitName NameOf(detail::LimitId limit) const;
  uint32_t MeterOf(detail::LimitId limit) const;  // 0 for a circuit's.
  // Takes the room of load that will not move, in parts.
  void TakeRoom(detail::LimitId limit, const StepSeries<Watts>& load);

 private:
  friend Grid detail::Corrected(Grid stated, const detail::Corrections& corrections);

  struct Totals {
    StepSeries<Watts> capacity;
    StepSeries<Watts> base_load;
    StepSeries<Watts> reserve;
  };

  void SetPhaseRooms(int phase, const detail::Corrections& corrections);

  std::shared_ptr<const CircuitTree> tree_;
  Fuse meter_fuse_;
  SeriesByCircuit series_;
  std::vector<Totals> totals_;
  // By phase, 0 for all together, and then by circuit. After the last circuit comes that of every
  // meter.
  std::array<std::vector<StepSeries<Watts>>, detail::kLimitsPerCircuit> rooms_;
  std::map<detail::LimitId, StepSeries<Watts>> rooms_left_;  // After TakeRoom().
  // By circuit. Apart from the tree, so that a path is found in few lines of the cache.
  struct Link {
    CircuitId parent;
    bool limits_phases;
  };
  std::vector<Link> links_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_WIRING_H_
