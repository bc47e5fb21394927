#include "tests/server/support/stored_zone.h"

#include "server/zone/views.h"

namespace gridlevel::testing {

StoredZone::StoredZone(TestStore& store, const std::string& name, const ZoneSettings& settings,
                       ClockKind clock, absl::Time now, const Limits& limits)
    : store_(store), name_(name), clock_(clock), limits_(limits) {
  store_.Create(Zone::Initial(name, settings, now));
  Restart();
}

void StoredZone::Commit() {
  ZoneWrite write = zone_->TakeWrite();
  write.epoch = epoch_;
  if (!write.empty() && !Must(store_->Commit({&write, 1})).empty())
    throw std::runtime_error("the write was fenced");
}

void StoredZone::Restart() {
  epoch_ = Must(store_->BeginEpoch(name_));
  zone_ = Must(Zone::Load(name_, *store_, limits_, clock_));
}

void StoredZone::Check() {
  Must(zone_->Audit());
  checker_.set_notice(zone_->settings().notice);
  while (checker_.history().size() != zone_->journal().last_sequence()) {
    v1::WatchEventsResponse events;
    Must(ReadEvents(*zone_, checker_.history().size(), &events));
    for (const v1::Event& event : events.events()) Must(checker_.Observe(event));
  }
  std::vector<v1::Booking> listed;
  v1::ListBookingsRequest request;
  request.set_page_size(7);
  do {
    v1::ListBookingsResponse page;
    Must(ListBookings(*zone_, request, &page));
    listed.insert(listed.end(), page.bookings().begin(), page.bookings().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty());
  Must(checker_.CheckListing(listed));
  Must(checker_.CheckCapacity(zone_->grid(), zone_->settings().slot_length, zone_->now()));
}

}  // namespace gridlevel::testing
