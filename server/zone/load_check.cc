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
constexpr int64_t kWorkPerStepOfRoom = 40;
// A curtailment of a few hours can be waited out, but a limit for the whole night cannot.
constexpr double kShareWithLessRoom = 0.25;

// In a limit's parts.
struct RoomAhead {
  Slot tightest_slot;
  Watts least = kUnlimited;
  Watts usual;
};

RoomAhead LookAhead(const Zone& zone, const auto& room_at, const auto& next_change, int64_t& work) {
  const Slot end = zone.timebase().Ceil(zone.now() + kCheckedAhead);
  RoomAhead ahead;
  std::map<Watts, Slots> time_with_room;
  Slots open_time;
  for (Slot slot = zone.timebase().Floor(zone.now()); slot < end;) {
    work += kWorkPerStepOfRoom;
    const Watts room = std::max(Watts(0), room_at(slot));
    if (room < ahead.least) ahead = {slot, room};
    const Slots length = std::min(next_change(slot), end) - slot;
    slot += length;
    if (room == Watts(0)) continue;
    time_with_room[room] += length;
    open_time += length;
  }
  Slots so_far;
  for (const auto& [room, length] : time_with_room) {
    ahead.usual = room;
    so_far += length;
    if (static_cast<double>(so_far.value) >
        kShareWithLessRoom * static_cast<double>(open_time.value))
      break;
  }
  return ahead;
}

RoomAhead RoomAheadOn(detail::LimitId limit, const Zone& zone, int64_t& work) {
  const Grid& grid = zone.grid();
  if (limit != detail::kZoneLimit) {
    const StepSeries<Watts>& room = grid.wiring->RoomOn(limit);
    return LookAhead(
        zone, [&](Slot slot) { return room.At(slot); },
        [&](Slot slot) { return room.NextChange(slot); }, work);
  }
  const auto room_at = [&](Slot slot) {
    return grid.capacity.At(slot) == kUnlimited ? kUnlimited : RoomIn(grid, slot).left();
  };
  return LookAhead(zone, room_at, [&](Slot slot) { return grid.NextChange(slot); }, work);
}

// The loads on each limit that has any.
class SummedLoads {
 public:
  SummedLoads(const Zone& zone, int64_t& work)
      : zone_(zone), wiring_(zone.grid().wiring.get()), work_(work) {}

  // Returns the load's usual room.
  Watts Add(const std::string& meter_id, Watts power, Phases terminals) {
    Watts usual = kMaxPower;
    for (const detail::Draw& draw : PathOf(meter_id, terminals)) {
      work_ += kWorkPerDraw;
      const auto [line, is_new] = lines_.try_emplace(draw.limit);
      if (is_new) line->second.room = RoomAheadOn(draw.limit, zone_, work_);
      line->second.parts += draw.weight * power.value;
      usual = std::min(usual, Watts(line->second.room.usual.value / draw.weight));
    }
    return usual;
  }

  bool has_limit() const {
    return std::ranges::any_of(
        lines_, [](const auto& line) { return line.second.room.least != kUnlimited; });
  }

  std::vector<v1::Overload> Overloads() const {
    std::vector<v1::Overload> overloads;
    for (const auto& [limit, line] : lines_) {
      const int64_t excess = line.parts - line.room.least.value;
      if (excess <= 0) continue;
      v1::Overload& overload = overloads.emplace_back();
      ToProto(zone_.timebase().Begin(line.room.tightest_slot), overload.mutable_time());
      overload.set_excess_watts(excess);
      if (limit == detail::kZoneLimit) continue;
      const LimitName name = wiring_->NameOf(limit);
      ToProto(name, ids_[wiring_->MeterOf(limit)], overload.mutable_limit());
      constexpr int kParts = detail::kPartsPerPhaseWatt;
      if (name.phase != 0) overload.set_excess_watts((excess + kParts - 1) / kParts);
    }
    return overloads;
  }

 private:
  struct Line {
    RoomAhead room;
    int64_t parts = 0;
  };

  detail::Path PathOf(const std::string& meter_id, Phases terminals) {
    detail::Path path;
    if (wiring_ != nullptr) {
      const auto [number, is_new] = numbers_.try_emplace(meter_id, ids_.size());
      if (is_new) ids_.push_back(meter_id);
      const CircuitId circuit = wiring_->tree().CircuitOf(meter_id);
      path =
          wiring_->PathOf({number->second, circuit, wiring_->tree().PhasesAt(circuit, terminals)});
    }
    path.push_back({detail::kZoneLimit});
    return path;
  }

  const Zone& zone_;
  const Wiring* wiring_;
  int64_t& work_;
  std::map<detail::LimitId, Line> lines_;
  std::map<std::string_view, uint32_t> numbers_;
  std::vector<std::string_view> ids_{""};  // By number.
};

}  // namespace

std::optional<Rejection> CheckLoads(const Zone& zone, const v1::LoadCheck& check,
                                    v1::LoadsChecked& out, int64_t& work) {
  SummedLoads sums(zone, work);
  for (const v1::SteadyLoad& load : check.loads()) {
    const std::optional<Phases> phases = PhasesOf(load.phases());
    if (load.power_watts() <= 0 || load.power_watts() > kMaxPower.value || !phases) {
      return Rejection{
          Reason::kInvalidPower,
          "each load needs a power above zero, up to 100 GW, and phases from L1 to L3"};
    }
    out.add_usual_room_watts(sums.Add(load.meter_id(), Watts(load.power_watts()), *phases).value);
  }
  out.set_limited(sums.has_limit());
  std::vector<v1::Overload> overloads = sums.Overloads();
  std::ranges::stable_sort(overloads, std::greater(), &v1::Overload::excess_watts);
  overloads.resize(std::min(overloads.size(), kMostOverloadsNamed));
  out.mutable_overloads()->Add(overloads.begin(), overloads.end());
  ToProto(zone.settings().notice, out.mutable_notice());
  return std::nullopt;
}

}  // namespace gridlevel
