#include "core/model/wiring.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/functional/function_ref.h"
#include "core/model/series_math.h"

namespace gridlevel {
namespace {

using detail::Correction;
using detail::Corrections;
using detail::kLimitsPerCircuit;
using detail::kPartsPerPhaseWatt;
using detail::LimitId;
using Series = StepSeries<Watts>;
// What one watt of a circuit's own load counts for.
using Weight = absl::FunctionRef<int(CircuitId)>;

int WeightOnPhase(Phases phases, int phase) {
  return (phases & OnlyPhase(phase)) == 0 ? 0 : kPartsPerPhaseWatt / std::popcount(phases);
}

int Whole(CircuitId /*id*/) { return 1; }

// For each circuit, what `add_own` gives it plus the sums of its children, if that returns true.
std::vector<Series> SumUpwards(const CircuitTree& tree,
                               absl::FunctionRef<bool(CircuitId, SeriesSum&)> add_own) {
  std::vector<SeriesSum> of_children(tree.size());
  std::vector<Series> sums(tree.size());
  for (auto id = static_cast<CircuitId>(tree.size()); id-- > 0;) {
    SeriesSum sum;
    if (add_own(id, sum)) sum.Add(std::move(of_children[id]).Total());
    sums[id] = std::move(sum).Total();
    if (id != kZoneItself) of_children[tree.parent(id)].Add(sums[id]);
  }
  return sums;
}

std::vector<Series> SumCorrections(const CircuitTree& tree, const Corrections& corrections,
                                   Series Correction::* part, Weight weight) {
  return SumUpwards(tree, [&](CircuitId id, SeriesSum& sum) {
    const auto found = corrections.find(id);
    if (found == corrections.end()) return true;
    sum.Add(found->second.*part, weight(id));
    return false;
  });
}

std::vector<Series> SumBaseLoads(const CircuitTree& tree, const SeriesByCircuit& series,
                                 const Corrections& corrections, Weight weight) {
  std::vector<Series> sums = SumUpwards(tree, [&](CircuitId id, SeriesSum& sum) {
    sum.Add(Series(tree[id].base_load), weight(id));
    if (const auto found = series.find(id); found != series.end()) {
      sum.Add(found->second.base_load, weight(id));
    }
    return true;
  });
  if (corrections.empty()) return sums;
  const std::vector<Series> added = SumCorrections(tree, corrections, &Correction::load, weight);
  for (size_t id = 0; id < sums.size(); ++id) sums[id] = sums[id] + added[id];
  return sums;
}

Series Less(const Series& room, const Series& load) {
  return Combine(room, load,
                 [](Watts left, Watts taken) { return left == kUnlimited ? left : left - taken; });
}

Series PhaseRoom(const Fuse& fuse) {
  return Series(fuse.phase_capacity ? Watts(kPartsPerPhaseWatt * fuse.phase_capacity->value)
                                    : kUnlimited);
}

}  // namespace

void Wire(std::shared_ptr<const CircuitTree> tree, const Fuse& meter_fuse, SeriesByCircuit series,
          Grid& grid) {
  if (tree->size() == 1 && !meter_fuse.limits()) return;
  grid.wiring = std::make_shared<Wiring>(std::move(tree), meter_fuse, std::move(series));
  grid.base_load = grid.base_load + grid.wiring->base_load(kZoneItself);
}

Grid detail::Corrected(Grid stated, const Corrections& corrections) {
  if (corrections.empty()) return stated;
  Grid grid = std::move(stated);
  if (corrections.rbegin()->first == kZoneItself) {
    grid.base_load = grid.base_load + corrections.at(kZoneItself).load;
    grid.reserve = corrections.at(kZoneItself).reserve;
    return grid;
  }
  const Wiring& before = *grid.wiring;
  auto after =
      std::make_shared<Wiring>(before.tree_, before.meter_fuse_, before.series_, corrections);
  grid.base_load =
      Less(grid.base_load, before.base_load(kZoneItself)) + after->base_load(kZoneItself);
  grid.reserve = after->reserve(kZoneItself);
  grid.wiring = std::move(after);
  return grid;
}

Wiring::Wiring(std::shared_ptr<const CircuitTree> tree, const Fuse& meter_fuse,
               SeriesByCircuit series, const Corrections& corrections)
    : tree_(std::move(tree)), meter_fuse_(meter_fuse), series_(std::move(series)) {
  std::vector<Series> base_loads = SumBaseLoads(*tree_, series_, corrections, Whole);
  std::vector<Series> reserves = SumCorrections(*tree_, corrections, &Correction::reserve, Whole);
  for (CircuitId id = 0; id < tree_->size(); ++id) {
    const Fuse& fuse = (*tree_)[id].fuse;
    Series capacity(fuse.capacity.value_or(kUnlimited));
    if (const auto found = series_.find(id); found != series_.end()) {
      capacity = Lowest(capacity, found->second.capacity);
    }
    rooms_[0].push_back(Less(capacity, base_loads[id] + reserves[id]));
    totals_.push_back({std::move(capacity), std::move(base_loads[id]), std::move(reserves[id])});
    links_.push_back({tree_->parent(id), fuse.phase_capacity.has_value()});
  }
  rooms_[0].emplace_back(meter_fuse.capacity.value_or(kUnlimited));
  if (!meter_fuse.phase_capacity && std::ranges::none_of(links_, &Link::limits_phases)) return;
  for (int phase = 1; phase <= kPhaseCount; ++phase) SetPhaseRooms(phase, corrections);
}

// Base load is taken to be spread evenly over the phases of its circuit.
void Wiring::SetPhaseRooms(int phase, const Corrections& corrections) {
  const auto weight = [&](CircuitId id) { return WeightOnPhase(tree_->phases(id), phase); };
  const std::vector<Series> base_loads = SumBaseLoads(*tree_, series_, corrections, weight);
  for (CircuitId id = 0; id < tree_->size(); ++id) {
    SeriesSum taken;
    taken.Add(base_loads[id]);
    taken.Add(reserve(id), weight(id));
    rooms_[phase].push_back(Less(PhaseRoom((*tree_)[id].fuse), std::move(taken).Total()));
  }
  rooms_[phase].push_back(PhaseRoom(meter_fuse_));
}

detail::Path Wiring::PathOf(Outlet outlet) const {
  detail::Path path;
  const auto add_phases = [&](uint32_t circuit) {
    for (int phase = 1; phase <= kPhaseCount; ++phase) {
      const int weight = WeightOnPhase(outlet.phases, phase);
      if (weight > 0) path.push_back({detail::LimitOf(circuit, phase), weight});
    }
  };
  if (outlet.meter != 0) {
    const uint32_t after_circuits = links_.size() + outlet.meter - 1;
    if (meter_fuse_.capacity) path.push_back({detail::LimitOf(after_circuits)});
    if (meter_fuse_.phase_capacity) add_phases(after_circuits);
  }
  for (CircuitId id = outlet.circuit; id != kZoneItself; id = links_[id].parent) {
    path.push_back({detail::LimitOf(id)});
    if (links_[id].limits_phases) add_phases(id);
  }
  return path;
}

const Series& Wiring::RoomOn(LimitId limit) const {
  if (const auto found = rooms_left_.find(limit); found != rooms_left_.end()) return found->second;
  return rooms_[limit % kLimitsPerCircuit]
               [std::min<size_t>(limit / kLimitsPerCircuit, links_.size())];
}

Series Wiring::RoomWithoutReserve(LimitId limit) const {
  if (MeterOf(limit) != 0) return RoomOn(limit);
  const auto id = static_cast<CircuitId>(limit / kLimitsPerCircuit);
  const auto phase = static_cast<int>(limit % kLimitsPerCircuit);
  SeriesSum given_back;
  given_back.Add(reserve(id), phase == 0 ? -1 : -WeightOnPhase(tree_->phases(id), phase));
  return Less(RoomOn(limit), std::move(given_back).Total());
}

std::pair<Series, Series> Wiring::CapacityAndBaseLoadOn(LimitId limit) const {
  if (MeterOf(limit) != 0) return {RoomOn(limit), Series()};
  const auto id = static_cast<CircuitId>(limit / kLimitsPerCircuit);
  if (limit % kLimitsPerCircuit == 0) return {capacity(id), base_load(id)};
  const Series on_phase = PhaseRoom((*tree_)[id].fuse);
  return {on_phase, Less(on_phase, RoomWithoutReserve(limit))};
}

uint32_t Wiring::MeterOf(LimitId limit) const {
  const uint32_t circuit = limit / kLimitsPerCircuit;
  return circuit < links_.size() ? 0 : circuit - links_.size() + 1;
}

LimitName Wiring::NameOf(LimitId limit) const {
  const auto phase = static_cast<int>(limit % kLimitsPerCircuit);
  if (MeterOf(limit) != 0) return {.phase = phase, .of_meter = true};
  return {(*tree_)[limit / kLimitsPerCircuit].name, phase};
}

void Wiring::TakeRoom(LimitId limit, const Series& load) {
  Series left = Less(RoomOn(limit), load);
  rooms_left_[limit] = std::move(left);
}

}  // namespace gridlevel
