#include "server/zone/catch_up.h"

#include <algorithm>
#include <set>

namespace gridlevel {
namespace {

// Beyond these a snapshot is sent, since catching up runs in the zone's turn.
constexpr size_t kMaxEvents = 10'000;
constexpr int kMaxReads = 100;

// Follows each booking's chain of events backwards. `wanted` begins as the ends of the chains.
std::optional<std::vector<v1::Event>> MissedEvents(const Zone& zone, std::set<uint64_t> wanted,
                                                   uint64_t after) {
  std::vector<v1::Event> events;
  for (int reads = 0; !wanted.empty(); ++reads) {
    if (reads == kMaxReads || events.size() + wanted.size() > kMaxEvents) return std::nullopt;
    const uint64_t latest = *wanted.rbegin();
    std::vector<std::pair<Event, Booking>> entry;
    const absl::Status status = zone.journal().ReadEntryWith(latest, [&](const Event& event) {
      if (event.booking != nullptr) entry.emplace_back(event, *event.booking);
    });
    for (auto stored = entry.rbegin(); stored != entry.rend(); ++stored) {
      auto& [event, booking] = *stored;
      if (wanted.erase(event.sequence) == 0) continue;
      if (event.previous_sequence > after) wanted.insert(event.previous_sequence);
      event.booking = &booking;
      ToProto(event, zone.timebase(), Detail::kBrief, &events.emplace_back());
    }
    if (!status.ok() || wanted.contains(latest)) return std::nullopt;
  }
  std::ranges::reverse(events);
  return events;
}

}  // namespace

bool CatchUp(const Zone& zone, const v1::Resumption& resumption,
             absl::FunctionRef<v1::Update*()> add) {
  const uint64_t after = resumption.after_sequence();
  // A sequence from the future means that the zone was restored from a backup.
  const bool knows_past =
      resumption.has_after_sequence() && after <= zone.journal().last_sequence();
  std::vector<const Booking*> relevant;
  std::set<uint64_t> changed;
  for (const std::string_view meter_id :
       std::set<std::string_view>(resumption.meter_ids().begin(), resumption.meter_ids().end())) {
    zone.bookings().table().Scan({meter_id, ""}, [&](const Booking& booking) {
      if (booking.meter_id != meter_id) return false;
      const bool missed = knows_past && booking.sequence > after;
      if (missed && changed.size() <= kMaxEvents) changed.insert(booking.sequence);
      if (missed || booking.is_open()) relevant.push_back(&booking);
      return true;
    });
  }
  if (knows_past && after >= zone.bookings().forgotten_through()) {
    if (auto events = MissedEvents(zone, std::move(changed), after)) {
      for (v1::Event& event : *events) *add()->mutable_event() = std::move(event);
      return false;
    }
  }
  for (const Booking* booking : relevant) {
    ToProto(*booking, zone.timebase(), Detail::kWithRequest, add()->mutable_snapshot());
  }
  return true;
}

}  // namespace gridlevel
