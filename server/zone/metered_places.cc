#include "server/zone/metered_places.h"

#include <algorithm>
#include <utility>

namespace gridlevel {

MeteredPlaces::ByName::value_type* MeteredPlaces::MeasuredBy(std::string_view meter_id) {
  const auto found = std::ranges::find_if(
      places_, [&](const auto& entry) { return entry.second.meter_id == meter_id; });
  return found == places_.end() ? nullptr : &*found;
}

bool MeteredPlaces::Any(absl::FunctionRef<bool(const detail::MeteredPlace&)> holds) const {
  return std::ranges::any_of(places_, [&](const auto& entry) { return holds(entry.second.load); });
}

void MeteredPlaces::Follow(const ZoneSettings& settings, const CircuitTree& tree) {
  ByName before = std::exchange(places_, {});
  const bool same_slots = std::exchange(slot_length_, settings.slot_length) == settings.slot_length;
  for (CircuitId id = 0; id < tree.size(); ++id) {
    const std::string& meter_id = id == kZoneItself ? settings.measured_by : tree[id].measured_by;
    if (meter_id.empty()) continue;
    if (same_slots) places_.insert(before.extract(tree[id].name));
    Place& place = places_
                       .try_emplace(tree[id].name,
                                    Place{id, meter_id, detail::MeteredPlace(settings.timebase())})
                       .first->second;
    place.circuit = id;
    if (const auto old = before.find(tree[id].name); old != before.end())
      place.load.Restore(old->second.load.Save());
    if (std::exchange(place.meter_id, meter_id) != meter_id) place.load.ForgetReadings();
    MeteringOptions options = settings.metering;
    if (id != kZoneItself) options.fallback_load = tree[id].fallback_load;
    place.load.set_options(options);
  }
  lost_one_ |= !before.empty();
}

detail::Corrections MeteredPlaces::Renew(absl::Time now, const Grid& stated) {
  detail::Corrections corrections;
  for (auto& [name, place] : places_) {
    const bool is_limited = place.circuit != kZoneItself || stated.has_capacity();
    corrections[place.circuit] =
        place.load.Renew(now, BaseLoadAt(place.circuit, stated), {.reserve = is_limited});
  }
  return corrections;
}

bool MeteredPlaces::TakeUnsaved() {
  bool unsaved = std::exchange(lost_one_, false);
  for (auto& [name, place] : places_) unsaved |= place.load.TakeUnsaved();
  return unsaved;
}

std::map<std::string, std::string> MeteredPlaces::Save() const {
  std::map<std::string, std::string> memories;
  for (const auto& [name, place] : places_) memories[name] = place.load.Save();
  return memories;
}

void MeteredPlaces::Restore(const std::map<std::string, std::string>& memories) {
  for (auto& [name, place] : places_) {
    if (const auto found = memories.find(name); found != memories.end())
      place.load.Restore(found->second);
  }
}

}  // namespace gridlevel
