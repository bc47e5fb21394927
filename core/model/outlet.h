// Where a load is connected, and the names of the limits that it may run into there.

#ifndef GRIDLEVEL_CORE_MODEL_OUTLET_H_
#define GRIDLEVEL_CORE_MODEL_OUTLET_H_

#include <cstdint>
#include <string>

namespace gridlevel {

// A place in a CircuitTree.
using CircuitId = uint16_t;
inline constexpr CircuitId kZoneItself = 0;

// A set of phases, with one bit for each of L1, L2 and L3.
using Phases = uint8_t;
inline constexpr int kPhaseCount = 3;
inline constexpr Phases kAllPhases = 0b111;
constexpr Phases OnlyPhase(int phase) { return static_cast<Phases>(1U << (phase - 1)); }

struct Outlet {
  friend bool operator==(const Outlet&, const Outlet&) = default;

  // Loads with one number share a meter's own limit; 0 is for none. It indexes a table, so keep
  // the numbers small.
  uint32_t meter = 0;
  CircuitId circuit = kZoneItself;
  Phases phases = kAllPhases;  // The site's. The power is split evenly among them.
};

// By default, the zone's capacity.
struct LimitName {
  friend bool operator==(const LimitName&, const LimitName&) = default;

  std::string circuit;
  int phase = 0;          // 1 to 3, or 0 for all together.
  bool of_meter = false;  // A meter's own limit, which is no circuit's.
};

// Such as: the capacity of circuit "garage" on L2.
std::string LimitText(const LimitName& limit);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_OUTLET_H_
