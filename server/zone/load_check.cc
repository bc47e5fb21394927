#include "server/zone/load_check.h"

#include <algorithm>
#include <map>
#include <vector>

#include "core/model/room.h"
#include "core/model/wiring.h"
#include "proto/convert.h"

namespace gridlevel {
namespace {

constexpr absl::Duration kCheckedAhead = absl::Hours(24);
constexpr size_t kMostOverloadsNamed = 100;
constexpr int64_t kWorkPerDraw = 50;
constexpr int64_t kWorkPerStepOfRoom = 20;

struct Tightest {
  Slot slot;
  Watts room = kUnlimited;
};

Tightest FindTightest(const Zone& zone, const auto& room_at, const auto& next_change,
                      int64_t& work) {
  const Slot end = zone.timebase().Ceil(zone.now() + kCheckedAhead);
  Tightest tightest;
  for (Slot slot = zone.timebase().Floor(zone.now()); slot < end; slot = next_change(slot)) {
    work += kWorkPerStepOfRoom;
    const Watts room = std::max(Watts(0), room_at(slot));
    if (room < tightest.room) tightest = {slot, room};
  }
  return tightest;
}

Tightest TightestOn(detail::LimitId limit, const Zone& zone, int64_t& work) {
  const Grid& grid = zone.grid();
  if (limit != detail::kZoneLimit) {
    const StepSeries<Watts>& room = grid.wiring->RoomOn(limit);
    return FindTightest(
        zone, [&](Slot slot) { return room.At(slot); },
        [&](Slot slot) { return room.NextChange(slot); }, work);
  }
  const auto room_at = [&](Slot slot) {
    return grid.capacity.At(slot) == kUnlimited ? kUnlimited : RoomIn(grid, slot).left();
  };
  return FindTightest(zone, room_at, [&](Slot slot) { return grid.NextChange(slot); }, work);
}

// The loads on each limit, in its parts.
class SummedLoads {
 public:
  explicit SummedLoads(const Wiring* wiring) : wiring_(wiring) {}

  void Add(const std::string& meter_id, Watts power, Phases terminals, int64_t& work) {
    parts_[detail::kZoneLimit] += power.value;
    if (wiring_ == nullptr) return;
    const auto [number, is_new] = numbers_.try_emplace(meter_id, ids_.size());
    if (is_new) ids_.push_back(meter_id);
    const CircuitId circuit = wiring_->tree().CircuitOf(meter_id);
    const Outlet outlet{number->second, circuit, wiring_->tree().PhasesAt(circuit, terminals)};
    for (const detail::Draw& draw : wiring_->PathOf(outlet)) {
      parts_[draw.limit] += draw.weight * power.value;
      work += kWorkPerDraw;
    }
  }

  const std::map<detail::LimitId, int64_t>& parts() const { return parts_; }

  v1::Overload Describe(detail::LimitId limit, int64_t excess_parts) const {
    v1::Overload overload;
    overload.set_excess_watts(excess_parts);
    if (limit == detail::kZoneLimit) return overload;
    const LimitName name = wiring_->NameOf(limit);
    ToProto(name, ids_[wiring_->MeterOf(limit)], overload.mutable_limit());
    constexpr int kParts = detail::kPartsPerPhaseWatt;
    if (name.phase != 0) overload.set_excess_watts((excess_parts + kParts - 1) / kParts);
    return overload;
  }

 private:
  const Wiring* wiring_;
  std::map<detail::LimitId, int64_t> parts_;
  std::map<std::string_view, uint32_t> numbers_;
  std::vector<std::string_view> ids_{""};  // By number.
};

}  // namespace

std::optional<Rejection> CheckLoads(const Zone& zone, const v1::LoadCheck& check,
                                    v1::LoadsChecked& out, int64_t& work) {
  SummedLoads sums(zone.grid().wiring.get());
  for (const v1::SteadyLoad& load : check.loads()) {
    const std::optional<Phases> phases = PhasesOf(load.phases());
    if (load.power_watts() <= 0 || load.power_watts() > kMaxPower.value || !phases) {
      return Rejection{
          Reason::kInvalidPower,
          "each load needs a power above zero, up to 100 GW, and phases from L1 to L3"};
    }
    sums.Add(load.meter_id(), Watts(load.power_watts()), *phases, work);
  }

  std::vector<v1::Overload> overloads;
  for (const auto& [limit, parts] : sums.parts()) {
    const Tightest tightest = TightestOn(limit, zone, work);
    if (tightest.room != kUnlimited) out.set_limited(true);
    if (parts <= tightest.room.value) continue;
    overloads.push_back(sums.Describe(limit, parts - tightest.room.value));
    ToProto(zone.timebase().Begin(tightest.slot), overloads.back().mutable_time());
  }
  std::ranges::stable_sort(overloads, std::greater(), &v1::Overload::excess_watts);
  overloads.resize(std::min(overloads.size(), kMostOverloadsNamed));
  out.mutable_overloads()->Add(overloads.begin(), overloads.end());
  ToProto(zone.settings().notice, out.mutable_notice());
  return std::nullopt;
}

}  // namespace gridlevel
