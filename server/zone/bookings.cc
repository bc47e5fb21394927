#include "server/zone/bookings.h"

#include <algorithm>
#include <utility>

namespace gridlevel {
namespace {

// An ordinary life files a booking up to this often at a time. Beyond that, most entries are stale.
constexpr size_t kMostEntriesPerBooking = 4;
// So that a small zone does not refile at every few changes.
constexpr size_t kSpareEntries = 4096;

}  // namespace

int64_t* Bookings::CountOf(const Booking& booking) {
  if (booking.state == v1::STATE_RUNNING) return &counts_.running;
  if (booking.is_waiting()) return &counts_.waiting;
  if (booking.state != v1::STATE_SCHEDULED) return nullptr;
  return booking.firm ? &counts_.firm : &counts_.movable;
}

void Bookings::File(JobId id, const Booking& booking) {
  if (booking.is_movable()) {
    to_firm_.Add(booking.start, id);
  } else if (booking.state == v1::STATE_SCHEDULED) {
    to_run_.Add(booking.start, id);
  } else if (booking.state == v1::STATE_RUNNING) {
    to_finish_.Add(booking.end(), id);
  } else if (booking.is_waiting()) {
    to_finish_.Add(booking.job.deadline, id);
  } else {
    to_forget_.Add(booking.last_needed(), id);
  }
}

void Bookings::Change(JobId id, absl::FunctionRef<void(Booking&)> change) {
  Booking& booking = table_[id];
  const Holding before = HoldingOf(booking);
  if (int64_t* count = CountOf(booking)) --*count;
  change(booking);
  holdings_.Add(booking.meter_id, HoldingOf(booking) - before);
  if (int64_t* count = CountOf(booking)) ++*count;
  File(id, booking);
  DropStaleEntries();
}

// A request that is replaced again and again would otherwise take ever more memory.
void Bookings::DropStaleEntries() {
  const size_t entries = to_firm_.size() + to_run_.size() + to_finish_.size() + to_forget_.size();
  if (entries <= kMostEntriesPerBooking * table_.size() + kSpareEntries) return;
  to_firm_ = to_run_ = to_finish_ = to_forget_ = Agenda();
  table_.ForEach([&](JobId id, const Booking& booking) { File(id, booking); });
}

void Bookings::NoteEvent(JobId id, Event& event) {
  Booking& booking = table_[id];
  if (Renews(event.type)) booking.first_sequence = event.sequence;
  event.previous_sequence = std::exchange(booking.sequence, event.sequence);
}

void Bookings::SetOutlets(absl::FunctionRef<Outlet(const Booking&)> outlet_of) {
  table_.ForEach(
      [&](JobId id, const Booking& booking) { table_[id].job.outlet = outlet_of(booking); });
}

std::optional<JobId> Bookings::TakeToFirm(Slot first_open) {
  return to_firm_.TakeBefore(first_open, [&](JobId id) {
    return table_[id].is_movable() && table_[id].start < first_open;
  });
}

std::optional<JobId> Bookings::TakeToRun(Slot first_not_begun) {
  return to_run_.TakeBefore(first_not_begun,
                            [&](JobId id) { return table_[id].is_due_to_run(first_not_begun); });
}

std::optional<JobId> Bookings::TakeToFinish(Slot current) {
  return to_finish_.TakeBefore(current + Slots(1),
                               [&](JobId id) { return table_[id].is_due_to_finish(current); });
}

bool Bookings::ForgetOneBefore(Slot slot) {
  const std::optional<JobId> old = to_forget_.TakeBefore(slot, [&](JobId id) {
    const Booking& booking = table_[id];
    const bool closed = booking.state == v1::STATE_DONE || booking.state == v1::STATE_CANCELLED;
    return closed && booking.last_needed() < slot;
  });
  if (!old) return false;
  const Booking& booking = table_[*old];
  forgotten_through_ = std::max(forgotten_through_, booking.sequence);
  holdings_.Add(booking.meter_id, Holding() - HoldingOf(booking));
  table_.Remove(*old);
  return true;
}

JobId Bookings::Load(const Event& event) {
  const BookingKey key{event.booking->meter_id, event.booking->request_id};
  const BookingTable::Place place = table_.Locate(key);
  const JobId id = place.id ? *place.id : table_.Add(key, place);
  Booking& booking = table_[id];
  // Ids that were forgotten can be used again.
  const bool is_new = !place.id || Renews(event.type);
  const uint64_t first_sequence = is_new ? event.sequence : booking.first_sequence;
  AssignAnew(booking, *event.booking);
  booking.first_sequence = first_sequence;
  return id;
}

std::vector<JobId> Bookings::InOrderOfRestoring() const {
  std::vector<std::pair<uint64_t, JobId>> by_arrival;
  by_arrival.reserve(table_.size());
  table_.ForEach([&](JobId id, const Booking& booking) {
    const bool is_fixed = booking.start_reported || booking.ended_early;
    by_arrival.emplace_back(is_fixed ? 0 : booking.first_sequence, id);
  });
  std::ranges::sort(by_arrival);
  std::vector<JobId> ids;
  ids.reserve(by_arrival.size());
  for (const auto& [first_sequence, id] : by_arrival) ids.push_back(id);
  return ids;
}

std::vector<JobId> Bookings::FinishLoading(uint64_t trimmed_through) {
  forgotten_through_ = trimmed_through;
  std::vector<JobId> ids = InOrderOfRestoring();
  for (const JobId id : ids) {
    const Booking& booking = table_[id];
    holdings_.Add(booking.meter_id, HoldingOf(booking));
    if (int64_t* count = CountOf(booking)) ++*count;
    File(id, booking);
  }
  return ids;
}

}  // namespace gridlevel
