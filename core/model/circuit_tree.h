// A site's circuits as an operator states them, and which meter is on which.

#ifndef GRIDLEVEL_CORE_MODEL_CIRCUIT_TREE_H_
#define GRIDLEVEL_CORE_MODEL_CIRCUIT_TREE_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "absl/status/statusor.h"
#include "core/model/outlet.h"
#include "core/model/units.h"

namespace gridlevel {

inline constexpr size_t kMaxCircuits = 50'000;
inline constexpr int kMaxCircuitDepth = 8;
inline constexpr size_t kMaxMeterRules = 200'000;
// Each keeps four weeks of history, and has a forecast to renew.
inline constexpr size_t kMaxMeteredCircuits = 100;

// Both limit base plus scheduled load. Unset is no limit.
struct Fuse {
  friend bool operator==(const Fuse&, const Fuse&) = default;

  bool limits() const { return capacity || phase_capacity; }

  std::optional<Watts> capacity;
  std::optional<Watts> phase_capacity;  // For each phase by itself.
};

struct Circuit {
  friend bool operator==(const Circuit&, const Circuit&) = default;

  std::string name;
  std::string parent;  // Empty for the zone.
  Fuse fuse;
  Watts base_load;  // Its own. It counts above it too, as any load does.
  // The site's phases, 1 to 3, at its first, second and third terminal. Empty for its parent's.
  std::vector<int> phases;
  std::vector<std::string> meters;  // Ids, or prefixes that end in *.
  std::string measured_by;          // The meter whose readings are this circuit's, if any.
  Watts fallback_load;              // As in MeteringOptions.
};

class CircuitTree {
 public:
  // Refuses the whole list if any of it is wrong, and says which circuit.
  static absl::StatusOr<std::shared_ptr<const CircuitTree>> Make(std::vector<Circuit> circuits);
  // The zone alone.
  static std::shared_ptr<const CircuitTree> Empty();

  // The zone itself counts. Each circuit is followed by those below it, in the order given.
  size_t size() const { return nodes_.size(); }
  const Circuit& operator[](CircuitId id) const { return nodes_[id].circuit; }
  CircuitId parent(CircuitId id) const { return nodes_[id].parent; }
  int depth(CircuitId id) const { return nodes_[id].depth; }
  Phases phases(CircuitId id) const { return PhasesAt(id, kAllPhases); }
  bool IsWithin(CircuitId id, CircuitId top) const;
  std::vector<Circuit> circuits() const;  // Without the zone.

  // An empty name is the zone's.
  std::optional<CircuitId> Find(std::string_view name) const;
  // By its id, or else by the longest prefix, or else the zone itself.
  CircuitId CircuitOf(std::string_view meter_id) const;
  std::optional<CircuitId> MeasuredBy(std::string_view meter_id) const;
  // The site's phases of a load that uses these terminals of the circuit. Terminals that the
  // circuit lacks are ignored, and a load that names no other is on its first.
  Phases PhasesAt(CircuitId id, Phases terminals) const;

 private:
  struct Node {
    Circuit circuit;
    CircuitId parent = kZoneItself;
    CircuitId wired_as = kZoneItself;  // The nearest circuit from here up that states its phases.
    int depth = 0;
  };
  struct TextHash {
    using is_transparent = void;
    size_t operator()(std::string_view text) const { return std::hash<std::string_view>()(text); }
  };
  using Index = std::unordered_map<std::string, CircuitId, TextHash, std::equal_to<>>;

  CircuitTree();
  absl::Status Add(Circuit circuit, CircuitId parent);
  absl::Status Assign(std::string_view rule, CircuitId id);

  std::vector<Node> nodes_;
  Index by_name_;
  Index by_meter_;
  Index by_prefix_;
  Index by_measuring_meter_;
  std::set<size_t, std::greater<>> prefix_lengths_;
};

// "L1", "L2+L3", "l3 l1 l2": in the order given.
absl::StatusOr<std::vector<int>> ParsePhases(std::string_view text);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_CIRCUIT_TREE_H_
