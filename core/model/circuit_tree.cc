#include "core/model/circuit_tree.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/model/input_limits.h"
#include "core/model/job.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

absl::Status Refuse(const Circuit& circuit, const auto&... why) {
  return absl::InvalidArgumentError(absl::StrCat("circuit \"", circuit.name, "\" ", why...));
}

absl::Status CheckCount(size_t count, size_t limit, const char* what) {
  if (count <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("there are ", count, " ", what, "; the limit is ", limit));
}

bool IsName(std::string_view text) {
  return !text.empty() && text.size() <= kMaxIdBytes && !HasControlCharacter(text);
}

absl::Status CheckPower(const Circuit& circuit, const char* what, std::optional<Watts> power,
                        Watts least) {
  if (!power || (*power >= least && *power <= kMaxPower)) return absl::OkStatus();
  return Refuse(circuit, "has a ", what, " of ", power->value, " W; it must be ",
                least < Watts(0) ? "-100 GW" : "0 W", " to 100 GW");
}

absl::Status CheckAlone(const Circuit& circuit, size_t number) {
  const auto is_bad = [](const std::string& text) { return !IsName(text); };
  const auto is_set_badly = [](const std::string& text) { return !text.empty() && !IsName(text); };
  if (is_bad(circuit.name) || is_set_badly(circuit.parent) || is_set_badly(circuit.measured_by) ||
      std::ranges::any_of(circuit.meters, is_bad)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "circuit ", number, " of the list: its name, its parent and each meter need 1 to ",
        kMaxIdBytes, " bytes, without control characters"));
  }
  GRIDLEVEL_TRY(CheckPower(circuit, "capacity", circuit.fuse.capacity, Watts(0)));
  GRIDLEVEL_TRY(CheckPower(circuit, "phase capacity", circuit.fuse.phase_capacity, Watts(0)));
  GRIDLEVEL_TRY(CheckPower(circuit, "base load", circuit.base_load, -kMaxPower));
  GRIDLEVEL_TRY(CheckPower(circuit, "fallback load", circuit.fallback_load, Watts(0)));
  Phases seen = 0;
  for (const int phase : circuit.phases) {
    if (phase < 1 || phase > kPhaseCount || (seen & OnlyPhase(phase)) != 0) {
      return Refuse(circuit,
                    "must name each of the phases L1, L2 and L3 at most once, and no other");
    }
    seen |= OnlyPhase(phase);
  }
  return absl::OkStatus();
}

absl::Status CheckSizes(const std::vector<Circuit>& circuits) {
  size_t rules = 0;
  size_t metered = 0;
  for (const Circuit& circuit : circuits) {
    rules += circuit.meters.size();
    metered += circuit.measured_by.empty() ? 0 : 1;
  }
  GRIDLEVEL_TRY(CheckCount(circuits.size(), kMaxCircuits, "circuits"));
  GRIDLEVEL_TRY(CheckCount(rules, kMaxMeterRules, "meters and prefixes"));
  return CheckCount(metered, kMaxMeteredCircuits, "metered circuits");
}

// A circuit's place in the list, counted from 1, so that 0 is the zone.
absl::StatusOr<std::vector<size_t>> PlacesOfParents(const std::vector<Circuit>& circuits) {
  std::unordered_map<std::string_view, size_t> places = {{"", 0}};
  for (size_t i = 0; i < circuits.size(); ++i) {
    GRIDLEVEL_TRY(CheckAlone(circuits[i], i + 1));
    if (!places.emplace(circuits[i].name, i + 1).second)
      return Refuse(circuits[i], "is listed twice");
  }
  std::vector<size_t> parents = {0};
  for (const Circuit& circuit : circuits) {
    const auto found = places.find(circuit.parent);
    if (found == places.end()) {
      return Refuse(circuit, "has the parent \"", circuit.parent,
                    "\", which is not listed; an empty parent is the zone");
    }
    parents.push_back(found->second);
  }
  return parents;
}

}  // namespace

CircuitTree::CircuitTree()
    : nodes_{{.circuit = {.phases = {1, 2, 3}}}}, by_name_{{"", kZoneItself}} {}

std::shared_ptr<const CircuitTree> CircuitTree::Empty() {
  static const std::shared_ptr<const CircuitTree> kEmpty(new CircuitTree);
  return kEmpty;
}

absl::StatusOr<std::shared_ptr<const CircuitTree>> CircuitTree::Make(
    std::vector<Circuit> circuits) {
  GRIDLEVEL_TRY(CheckSizes(circuits));
  GRIDLEVEL_TRY_ASSIGN(const std::vector<size_t> parents, PlacesOfParents(circuits));
  std::vector<std::vector<size_t>> children(parents.size());
  for (size_t place = parents.size() - 1; place > 0; --place)
    children[parents[place]].push_back(place);

  std::shared_ptr<CircuitTree> tree(new CircuitTree);
  std::vector<CircuitId> ids(parents.size(), kZoneItself);
  for (std::vector<size_t> due = children[0]; !due.empty();) {
    const size_t place = due.back();
    due.pop_back();
    ids[place] = static_cast<CircuitId>(tree->size());
    GRIDLEVEL_TRY(tree->Add(std::move(circuits[place - 1]), ids[parents[place]]));
    due.insert(due.end(), children[place].begin(), children[place].end());
  }
  if (tree->size() == parents.size()) return tree;

  // What the zone does not reach hangs from a cycle, and going up for long enough ends in it.
  size_t place = std::find(ids.begin() + 1, ids.end(), kZoneItself) - ids.begin();
  for (size_t step = 0; step < parents.size(); ++step) place = parents[place];
  return Refuse(circuits[place - 1], "is below itself: its parents form a cycle");
}

absl::Status CircuitTree::Add(Circuit circuit, CircuitId parent) {
  const auto id = static_cast<CircuitId>(size());
  if (depth(parent) == kMaxCircuitDepth) {
    return Refuse(circuit, "is more than ", kMaxCircuitDepth, " levels below the zone");
  }
  for (const int phase : circuit.phases) {
    if ((phases(parent) & OnlyPhase(phase)) == 0) {
      return Refuse(circuit, "is on L", phase, ", which its parent is not");
    }
  }
  const CircuitId wired_as = circuit.phases.empty() ? nodes_[parent].wired_as : id;
  if (!circuit.measured_by.empty() &&
      !by_measuring_meter_.emplace(circuit.measured_by, id).second) {
    return Refuse(circuit, "is measured by \"", circuit.measured_by, "\", as another circuit is");
  }
  by_name_.emplace(circuit.name, id);
  nodes_.push_back({std::move(circuit), parent, wired_as, depth(parent) + 1});
  for (const std::string& rule : (*this)[id].meters) GRIDLEVEL_TRY(Assign(rule, id));
  return absl::OkStatus();
}

absl::Status CircuitTree::Assign(std::string_view rule, CircuitId id) {
  const bool is_prefix = rule.ends_with('*');
  const std::string_view key = rule.substr(0, rule.size() - (is_prefix ? 1 : 0));
  if (is_prefix) prefix_lengths_.insert(key.size());
  const CircuitId holder = (is_prefix ? by_prefix_ : by_meter_).emplace(key, id).first->second;
  if (holder == id) return absl::OkStatus();
  return Refuse((*this)[id], "has the meter \"", std::string(rule), "\", which is on circuit \"",
                (*this)[holder].name, "\" too");
}

bool CircuitTree::IsWithin(CircuitId id, CircuitId top) const {
  while (id > top) id = parent(id);
  return id == top;
}

std::vector<Circuit> CircuitTree::circuits() const {
  std::vector<Circuit> all;
  for (size_t id = 1; id < size(); ++id) all.push_back(nodes_[id].circuit);
  return all;
}

std::optional<CircuitId> CircuitTree::Find(std::string_view name) const {
  const auto found = by_name_.find(name);
  return found == by_name_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<CircuitId> CircuitTree::MeasuredBy(std::string_view meter_id) const {
  const auto found = by_measuring_meter_.find(meter_id);
  return found == by_measuring_meter_.end() ? std::nullopt : std::optional(found->second);
}

CircuitId CircuitTree::CircuitOf(std::string_view meter_id) const {
  if (const auto found = by_meter_.find(meter_id); found != by_meter_.end()) return found->second;
  for (const size_t length : prefix_lengths_) {
    if (length > meter_id.size()) continue;
    const auto found = by_prefix_.find(meter_id.substr(0, length));
    if (found != by_prefix_.end()) return found->second;
  }
  return kZoneItself;
}

Phases CircuitTree::PhasesAt(CircuitId id, Phases terminals) const {
  const std::vector<int>& wired = (*this)[nodes_[id].wired_as].phases;
  Phases used = 0;
  int terminal = 0;
  for (const int phase : wired) {
    if ((terminals & OnlyPhase(++terminal)) != 0) used |= OnlyPhase(phase);
  }
  return used == 0 ? OnlyPhase(wired.front()) : used;
}

absl::StatusOr<std::vector<int>> ParsePhases(std::string_view text) {
  constexpr std::string_view kSeparators = " +,;/-";
  std::vector<int> phases;
  for (std::string_view rest = text; !rest.empty();) {
    if (kSeparators.find(rest[0]) != std::string_view::npos) {
      rest.remove_prefix(1);
      continue;
    }
    const int phase = rest.size() > 1 && absl::ascii_tolower(rest[0]) == 'l' ? rest[1] - '0' : 0;
    if (phase < 1 || phase > kPhaseCount || std::ranges::count(phases, phase) > 0) {
      return absl::InvalidArgumentError(
          "name phases as L1, L2 and L3, each at most once, such as L2 or L1+L2");
    }
    phases.push_back(phase);
    rest.remove_prefix(2);
  }
  return phases;
}

}  // namespace gridlevel
