#include "server/zone/encoding.h"

#include <cmath>

#include "server/storage/stored.pb.h"

namespace gridlevel {
namespace {

absl::Time TimeOf(int64_t seconds, int64_t nanos) {
  return absl::FromUnixSeconds(seconds) + absl::Nanoseconds(nanos);
}

void EncodeBooking(const Booking& booking, stored::Event& out) {
  out.set_meter_id(booking.meter_id);
  out.set_request_id(booking.request_id);

  out.set_state(booking.state);
  out.set_start_slot(booking.start.value);
  out.set_firm(booking.firm);
  out.set_start_reported(booking.start_reported);
  out.set_moves(booking.moves);
  out.set_other_start_slots(booking.other_start_slots);
  out.set_cancelled_by_operator(booking.cancelled_by_operator);
  out.set_ended_early(booking.ended_early);
  out.set_best_effort(booking.request.best_effort);
  out.set_unused_phases(kAllPhases & ~booking.request.phases);
  out.set_ending(booking.ending);
  out.set_seconds_before_release(booking.seconds_before_release);
  out.set_seconds_before_start(booking.seconds_before_start);
  out.set_seconds_after_end(booking.seconds_after_end);
  out.set_notice_slots(booking.notice_slots);
  out.set_release_slot(booking.job.release.value);
  out.set_deadline_slot(booking.job.deadline.value);
  for (const Stage& stage : booking.job.profile.stages()) {
    out.add_profile(stage.duration.value);
    out.add_profile(stage.power.value);
  }
  const timespec release = absl::ToTimespec(booking.request.release);
  out.set_release_seconds(release.tv_sec);
  out.set_release_nanos(static_cast<int32_t>(release.tv_nsec));
  const timespec deadline = absl::ToTimespec(booking.request.deadline);
  out.set_deadline_seconds(deadline.tv_sec);
  out.set_deadline_nanos(static_cast<int32_t>(deadline.tv_nsec));
  for (const TimedStage& stage : booking.request.stages) {
    const timespec duration = absl::ToTimespec(stage.duration);
    out.add_stages(duration.tv_sec);
    out.add_stages(duration.tv_nsec);
    out.add_stages(stage.power.value);
  }
}

Booking DecodeBooking(const stored::Event& event) {
  Booking booking{
      .meter_id = event.meter_id(),
      .request_id = event.request_id(),
      .request = {TimeOf(event.release_seconds(), event.release_nanos()),
                  TimeOf(event.deadline_seconds(), event.deadline_nanos())},
      .job = {Slot(event.release_slot()), Slot(event.deadline_slot())},
      .start = Slot(event.start_slot()),
      .sequence = event.sequence(),

      .notice_slots = static_cast<int32_t>(event.notice_slots()),
      .other_start_slots = event.other_start_slots(),
      .state = static_cast<uint8_t>(event.state()),
      .moves = static_cast<uint8_t>(event.moves()),
      .ending = static_cast<uint8_t>(event.ending()),
      .firm = event.firm(),
      .start_reported = event.start_reported(),
      .cancelled_by_operator = event.cancelled_by_operator(),
      .ended_early = event.ended_early(),
      .seconds_before_release = event.seconds_before_release(),
      .seconds_before_start = event.seconds_before_start(),
      .seconds_after_end = event.seconds_after_end(),
  };
  booking.request.best_effort = event.best_effort();
  booking.request.phases = kAllPhases & ~event.unused_phases();
  for (int i = 0; i + 1 < event.profile_size(); i += 2) {
    booking.job.profile.Append({Slots(event.profile(i)), Watts(event.profile(i + 1))});
  }
  for (int i = 0; i + 2 < event.stages_size(); i += 3) {
    booking.request.stages.push_back(
        {absl::Seconds(event.stages(i)) + absl::Nanoseconds(event.stages(i + 1)),
         Watts(event.stages(i + 2))});
  }
  return booking;
}

// An event and the progress have the same fields for it.
void EncodeOverload(const Overload& overload, auto& out) {
  out.set_overload_slot(overload.slot.value);
  out.set_overload_watts(overload.excess.value);
  if (overload.excess == Watts(0) || overload.limit == LimitName()) return;
  stored::Limit& limit = *out.mutable_overload_limit();
  limit.set_circuit(overload.limit.circuit);
  limit.set_meter_id(overload.meter_id);
  limit.set_phase(overload.limit.phase);
}

Overload DecodeOverload(const auto& in) {
  const stored::Limit& limit = in.overload_limit();
  return {Slot(in.overload_slot()),
          Watts(in.overload_watts()),
          {limit.circuit(), limit.phase(), !limit.meter_id().empty()},
          limit.meter_id()};
}

Service DecodeService(const stored::Service& in) {
  return {in.asked_watt_hours(),   in.delivered_watt_hours(), in.full_requests(),
          in.cut_short_requests(), in.empty_requests(),       in.wait_seconds()};
}

}  // namespace

absl::Status Damaged(const std::string& what) {
  return absl::DataLossError("the database is damaged: " + what);
}

void AppendEvent(const Event& event, JournalEntry& entry) {
  // Entries of one event, concatenated, are an entry of them all. Reuse saves the allocations.
  thread_local stored::Entry single;
  single.Clear();
  stored::Event& out = *single.add_events();
  out.set_sequence(event.sequence);
  const timespec time = absl::ToTimespec(event.time);
  out.set_time_seconds(time.tv_sec);
  out.set_time_nanos(static_cast<int32_t>(time.tv_nsec));
  out.set_type(event.type);
  EncodeOverload(event.overload, out);
  out.set_previous_sequence(event.previous_sequence);
  out.set_undecided(event.undecided);
  if (event.booking != nullptr) EncodeBooking(*event.booking, out);
  single.AppendToString(&entry.data);
  if (entry.first_sequence == 0) entry.first_sequence = event.sequence;
  entry.last_sequence = event.sequence;
}

absl::Status DecodeEvents(const JournalEntry& entry, absl::FunctionRef<void(const Event&)> visit) {
  google::protobuf::Arena arena;
  auto& message = *google::protobuf::Arena::CreateMessage<stored::Entry>(&arena);
  if (!message.ParseFromString(entry.data) || message.events().empty() ||
      message.events(0).sequence() != entry.first_sequence ||
      message.events().rbegin()->sequence() != entry.last_sequence) {
    return Damaged("a journal entry cannot be read");
  }
  for (const stored::Event& stored : message.events()) {
    const Booking booking = DecodeBooking(stored);
    const Event event{stored.sequence(),
                      TimeOf(stored.time_seconds(), stored.time_nanos()),
                      static_cast<v1::EventType>(stored.type()),
                      booking.meter_id.empty() ? nullptr : &booking,
                      DecodeOverload(stored),
                      stored.undecided(),
                      stored.previous_sequence()};
    visit(event);
  }
  return absl::OkStatus();
}

std::string EncodeProgress(const Progress& progress) {
  stored::Progress out;
  const timespec time = absl::ToTimespec(progress.now);
  out.set_time_seconds(time.tv_sec);
  out.set_time_nanos(static_cast<int32_t>(time.tv_nsec));
  out.set_first_open_slot(progress.first_open.value);
  out.set_trimmed_through(progress.trimmed_through);
  const Balance& balance = progress.balance;
  if (balance.first_release) out.set_first_release_slot(balance.first_release->value);
  out.set_energy_watt_slots(balance.totals.energy_watt_slots);
  out.set_cost(balance.totals.cost);
  out.set_uncontrolled_cost(balance.totals.uncontrolled_cost);
  out.set_bill(balance.totals.bill);
  out.set_bill_fixed_before(balance.bill_fixed_before.value);
  out.set_uncontrolled_bill(balance.totals.uncontrolled_bill);
  if (const std::optional<SettledPeak>& peak = balance.settled_peak) {
    out.mutable_settled_peak()->set_begin_slot(peak->slots.begin.value);
    out.mutable_settled_peak()->set_end_slot(peak->slots.end.value);
    out.mutable_settled_peak()->set_watts(peak->watts.value);
  }
  EncodeOverload(balance.overload, out);
  balance.ordinary_service.CopyTo(*out.mutable_ordinary_service());
  balance.best_effort_service.CopyTo(*out.mutable_best_effort_service());
  return out.SerializeAsString();
}

absl::StatusOr<Progress> DecodeProgress(const std::string& data) {
  stored::Progress in;
  if (!in.ParseFromString(data)) return Damaged("a zone's progress cannot be read");
  Balance balance{.totals = {in.energy_watt_slots(), in.cost(), in.uncontrolled_cost(), in.bill(),
                             in.uncontrolled_bill()},
                  .overload = DecodeOverload(in),
                  .ordinary_service = DecodeService(in.ordinary_service()),
                  .best_effort_service = DecodeService(in.best_effort_service())};
  if (in.has_bill_fixed_before()) balance.bill_fixed_before = Slot(in.bill_fixed_before());
  if (const stored::SettledPeak& peak = in.settled_peak(); in.has_settled_peak()) {
    balance.settled_peak = {{Slot(peak.begin_slot()), Slot(peak.end_slot())}, Watts(peak.watts())};
  }
  if (in.has_first_release_slot()) balance.first_release = Slot(in.first_release_slot());
  return Progress{TimeOf(in.time_seconds(), in.time_nanos()), Slot(in.first_open_slot()),
                  in.trimmed_through(), balance, in.has_ordinary_service()};
}

std::string EncodeDecided(const std::vector<uint64_t>& sequences) {
  stored::Decided out;
  out.mutable_sequences()->Add(sequences.begin(), sequences.end());
  return out.SerializeAsString();
}

absl::StatusOr<std::vector<uint64_t>> DecodeDecided(const std::string& data) {
  stored::Decided in;
  if (!in.ParseFromString(data)) return Damaged("a zone's decisions cannot be read");
  return std::vector<uint64_t>(in.sequences().begin(), in.sequences().end());
}

}  // namespace gridlevel
