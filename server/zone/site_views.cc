#include "server/zone/site_views.h"

#include <algorithm>
#include <array>

#include "absl/strings/escaping.h"
#include "core/model/circuit_loads.h"
#include "core/model/status_macros.h"
#include "proto/convert.h"
#include "server/zone/views.h"

namespace gridlevel {
namespace {

using detail::CircuitLoads;
using detail::LimitId;

constexpr double kFullest = 10;
// With the longest ids, a page stays under a client's limit of 4 MiB, unless one circuit fills it.
constexpr int kMetersPerPage = 10'000;

// In parts.
struct Use {
  Watts now;
  Watts peak;
  std::optional<double> fullness;
  std::optional<double> planned_fullness;
};

std::optional<double> Fullness(Watts load, Watts capacity) {
  if (capacity == kUnlimited) return std::nullopt;
  if (load <= Watts(0)) return 0;
  return std::min(kFullest, static_cast<double>(load.value) / static_cast<double>(capacity.value));
}

Use UseOf(LimitId limit, const CircuitLoads& loads, Slot current) {
  const auto [capacity, base_load] = loads.wiring().CapacityAndBaseLoadOn(limit);
  SeriesReader booked = loads.LoadOn(limit, current);
  Use use{.now = base_load.At(current) + booked.value()};
  use.peak = use.now;
  use.fullness = use.planned_fullness = Fullness(use.now, capacity.At(current));
  for (Slot slot = current; booked.next_change() < kEndOfTime; booked.MoveTo(slot)) {
    const Watts load = base_load.At(slot) + booked.value();
    use.peak = std::max(use.peak, load);
    use.planned_fullness = std::max(use.planned_fullness, Fullness(load, capacity.At(slot)));
    slot = std::min({booked.next_change(), capacity.NextChange(slot), base_load.NextChange(slot)});
  }
  return use;
}

// The circuit after the last one below `id`.
size_t EndOfBranch(const CircuitTree& tree, CircuitId id) {
  size_t end = id + 1;
  while (end < tree.size() && tree.depth(end) > tree.depth(id)) ++end;
  return end;
}

void Describe(const Zone& zone, CircuitId id, v1::CircuitStatus& out) {
  const CircuitLoads& loads = *zone.circuits();
  const CircuitTree& tree = loads.wiring().tree();
  const Slot current = zone.timebase().Floor(zone.now());
  out.set_depth(tree.depth(id));
  out.set_circuits_below(static_cast<int>(EndOfBranch(tree, id)) - id - 1);
  Use use = UseOf(detail::LimitOf(id), loads, current);
  out.set_load_watts(use.now.value);
  out.set_planned_peak_watts(use.peak.value);
  if (const Watts capacity = loads.wiring().capacity(id).At(current); capacity != kUnlimited) {
    out.set_capacity_watts(capacity.value);
  }
  for (int phase = 1; phase <= kPhaseCount && tree[id].fuse.phase_capacity; ++phase) {
    const Use on_phase = UseOf(detail::LimitOf(id, phase), loads, current);
    out.add_phase_watts(on_phase.now.value / detail::kPartsPerPhaseWatt);
    use.fullness = std::max(use.fullness, on_phase.fullness);
    use.planned_fullness = std::max(use.planned_fullness, on_phase.planned_fullness);
  }
  if (use.fullness) out.set_fullness(*use.fullness);
  if (use.planned_fullness) out.set_planned_fullness(*use.planned_fullness);
}

}  // namespace

absl::Status GetSeries(const Zone& zone, const v1::GetSeriesRequest& request,
                       v1::GetSeriesResponse* out) {
  GRIDLEVEL_TRY_ASSIGN(const SeriesKind kind, FromProto(request.kind()));
  GRIDLEVEL_TRY(zone.FindCircuit(request.circuit()).status());
  const SeriesKey wanted(kind, request.circuit(), request.source());
  const Series& series = zone.site().series.Get(wanted);
  ToProto(series.points, out->mutable_points());
  if (series.repetition) ToProto(*series.repetition, out->mutable_repetition());
  for (const auto& [key, other] : zone.site().series.all()) {
    if (key.kind != kind || key == wanted) continue;
    v1::SeriesName& name = *out->add_others();
    name.set_kind(request.kind());
    name.set_circuit(key.circuit);
    name.set_source(key.source);
  }
  return absl::OkStatus();
}

// A token is the name of the next circuit.
absl::Status ListCircuits(const Zone& zone, const v1::ListCircuitsRequest& request,
                          v1::ListCircuitsResponse* out) {
  const CircuitTree& tree = *zone.site().tree;
  GRIDLEVEL_TRY_ASSIGN(const int size, PageSize(request.page_size()));
  GRIDLEVEL_TRY_ASSIGN(const CircuitId top, zone.FindCircuit(request.below()));
  size_t id = top + 1;
  if (!request.page_token().empty()) {
    std::string name;
    const auto next =
        absl::WebSafeBase64Unescape(request.page_token(), &name) ? tree.Find(name) : std::nullopt;
    if (!next || *next == top || !tree.IsWithin(*next, top))
      return absl::InvalidArgumentError(
          "the page token does not come from this listing, or the circuits have changed");
    id = *next;
  }
  size_t meters = 0;
  for (const size_t end = EndOfBranch(tree, top); id < end; ++id) {
    if (request.levels() > 0 && tree.depth(id) - tree.depth(top) > request.levels()) continue;
    meters += tree[id].meters.size();
    if (out->circuits_size() == size || (meters > kMetersPerPage && !out->circuits().empty())) {
      out->set_next_page_token(absl::WebSafeBase64Escape(tree[id].name));
      break;
    }
    v1::CircuitStatus& status = *out->add_circuits();
    ToProto(tree[id], status.mutable_circuit());
    Describe(zone, id, status);
  }
  return absl::OkStatus();
}

void DescribeMeasurements(const Zone& zone, v1::ZoneStatus& status) {
  const Grid& grid = zone.grid();
  const Slot current = zone.timebase().Floor(zone.now());
  for (const auto& [name, place] : zone.site().metered.all()) {
    v1::Measurement& out = *status.add_measurements();
    out.set_circuit(name);
    if (place.load.last_reading() > absl::InfinitePast())
      ToProto(place.load.last_reading(), out.mutable_last_reading());
    out.set_stopped(place.load.IsSilent(zone.now()));
    if (place.load.level() && !out.stopped())
      out.set_measured_watts(place.load.level()->total.value);
    out.set_base_watts(BaseLoadAt(place.circuit, grid).At(current).value);
    out.set_reserve_watts(
        (name.empty() ? grid.reserve : grid.wiring->reserve(place.circuit)).At(current).value);
  }
}

std::vector<v1::CircuitStatus> UpperCircuits(const Zone& zone, size_t most) {
  const CircuitTree& tree = *zone.site().tree;
  std::array<size_t, kMaxCircuitDepth + 1> at_depth{};
  for (CircuitId id = 1; id < tree.size(); ++id) ++at_depth[tree.depth(id)];
  int levels = 0;
  while (levels < kMaxCircuitDepth && at_depth[levels + 1] <= most) most -= at_depth[++levels];
  std::vector<v1::CircuitStatus> circuits;
  for (CircuitId id = 1; id < tree.size(); ++id) {
    if (tree.depth(id) > levels) continue;
    circuits.emplace_back().mutable_circuit()->set_name(tree[id].name);
    Describe(zone, id, circuits.back());
  }
  return circuits;
}

FullestLimits FindFullest(const Zone& zone) {
  FullestLimits fullest;
  const Slot current = zone.timebase().Floor(zone.now());
  for (const LimitId limit : zone.circuits()->Loaded()) {
    ++fullest.looked_at;
    if (zone.circuits()->LoadOn(limit, current).next_change() == kEndOfTime) continue;
    const double fullness = UseOf(limit, *zone.circuits(), current).planned_fullness.value_or(0);
    fullest.planned_fullness = std::max(fullest.planned_fullness, fullness);
    fullest.overloaded += fullness > 1 ? 1 : 0;
  }
  return fullest;
}

}  // namespace gridlevel
