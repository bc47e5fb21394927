#include "server/zone/bookings.h"

#include <algorithm>
#include <utility>

namespace gridlevel {

int64_t* Bookings::CountOf(const Booking& booking) {
  if (booking.state == v1::STATE_RUNNING) return &counts_.running;
  if (booking.state != v1::STATE_SCHEDULED) return nullptr;
  return booking.firm ? &counts_.firm : &counts_.movable;
}

void Bookings::Track(JobId id) {
  const Booking& booking = table_[id];
  if (int64_t* count = CountOf(booking)) ++*count;
  if (booking.is_movable()) {
    to_firm_.Add(booking.start, id);
  } else if (booking.state == v1::STATE_SCHEDULED) {
    to_run_.Add(booking.start, id);
  } else if (booking.state == v1::STATE_RUNNING) {
    to_finish_.Add(booking.end(), id);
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
  Track(id);
}

void Bookings::NoteEvent(JobId id, const Event& event) {
  Booking& booking = table_[id];
  if (Renews(event.type)) booking.first_sequence = event.sequence;
  booking.previous_sequence = std::exchange(booking.sequence, event.sequence);
}

void Bookings::ForEachToFirm(Slot first_open, Visitor visit) {
  to_firm_.TakeBefore(first_open, [&](JobId id) {
    if (table_[id].is_movable() && table_[id].start < first_open) visit(id);
  });
}

void Bookings::ForEachToRun(Slot first_not_begun, Visitor visit) {
  to_run_.TakeBefore(first_not_begun, [&](JobId id) {
    const Booking& booking = table_[id];
    const bool is_firm = booking.state == v1::STATE_SCHEDULED && booking.firm;
    if (is_firm && booking.start < first_not_begun) visit(id);
  });
}

void Bookings::ForEachToFinish(Slot current, Visitor visit) {
  to_finish_.TakeBefore(current + Slots(1), [&](JobId id) {
    if (table_[id].state == v1::STATE_RUNNING && table_[id].end() <= current) visit(id);
  });
}

void Bookings::ForgetBefore(Slot slot) {
  to_forget_.TakeBefore(slot, [&](JobId id) {
    const Booking& booking = table_[id];
    const bool closed = booking.state == v1::STATE_DONE || booking.state == v1::STATE_CANCELLED;
    if (!closed || booking.last_needed() >= slot) return;
    forgotten_through_ = std::max(forgotten_through_, booking.sequence);
    holdings_.Add(booking.meter_id, Holding() - HoldingOf(booking));
    table_.Remove(id);
  });
}

JobId Bookings::Load(const Event& event) {
  const BookingKey key{event.booking->meter_id, event.booking->request_id};
  const std::optional<JobId> known = table_.Find(key);
  const JobId id = known ? *known : table_.Add(key);
  Booking& booking = table_[id];
  // Ids that were forgotten can be used again.
  const bool is_new = !known || Renews(event.type);
  const uint64_t first_sequence = is_new ? event.sequence : booking.first_sequence;
  AssignAnew(booking, *event.booking);
  booking.first_sequence = first_sequence;
  return id;
}

std::vector<JobId> Bookings::FinishLoading(uint64_t trimmed_through) {
  forgotten_through_ = trimmed_through;
  std::vector<std::pair<uint64_t, JobId>> by_arrival;
  by_arrival.reserve(table_.size());
  table_.ForEach([&](JobId id, const Booking& booking) {
    const bool is_fixed = booking.start_reported || booking.ended_early;
    by_arrival.emplace_back(is_fixed ? 0 : booking.first_sequence, id);
  });
  std::ranges::sort(by_arrival);
  std::vector<JobId> ids;
  ids.reserve(by_arrival.size());
  for (const auto& [first_sequence, id] : by_arrival) {
    holdings_.Add(table_[id].meter_id, HoldingOf(table_[id]));
    Track(id);
    ids.push_back(id);
  }
  return ids;
}

}  // namespace gridlevel
