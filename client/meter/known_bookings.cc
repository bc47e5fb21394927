#include "client/meter/known_bookings.h"

#include <algorithm>

namespace gridlevel::meter {
namespace {

constexpr size_t kMaxFinished = 10'000;

State PlaceInLife(State state) { return state == State::kWaiting ? State::kScheduled : state; }

}  // namespace

void KnownBookings::Record(const Booking& booking, Entry& entry) {
  if (!booking.is_open()) {
    entry.submission = std::string();
    finished_.emplace_back(booking.meter_id, booking.request_id);
  }
  entry.booking = booking;
  entry.seen = booking.sequence;
  entry.verdict = Verdict::kAgrees;
}

bool KnownBookings::Update(const Booking& booking) {
  Entry& entry = entries_[{booking.meter_id, booking.request_id}];
  if (booking.sequence <= entry.seen) return false;
  const bool news = booking != entry.booking;
  Record(booking, entry);
  return news;
}

void KnownBookings::NoteConfirmed(const Booking& booking) {
  const auto found = entries_.find({booking.meter_id, booking.request_id});
  if (found != entries_.end() && booking.sequence > found->second.seen) {
    found->second.booking.sequence = booking.sequence;
    found->second.booking.previous_start = booking.previous_start;
  }
}

bool KnownBookings::HasNewer(const Booking& booking) const {
  const auto found = entries_.find({booking.meter_id, booking.request_id});
  return found != entries_.end() && found->second.seen > booking.sequence;
}

bool KnownBookings::IsOwn(const RequestKey& key) const {
  const auto found = entries_.find(key);
  return found != entries_.end() && found->second.own;
}

bool KnownBookings::IsWaiting(const RequestKey& key) const {
  const auto found = entries_.find(key);
  return found != entries_.end() && found->second.booking.state == State::kWaiting;
}

bool KnownBookings::WasToldToStartAt(const RequestKey& key, absl::Time start) const {
  const auto found = entries_.find(key);
  return found != entries_.end() && found->second.seen > 0 &&
         found->second.booking.state == State::kScheduled && found->second.booking.start == start;
}

void KnownBookings::SetSubmission(const RequestKey& key, std::string serialized_command) {
  const auto found = entries_.find(key);
  if (found != entries_.end() && found->second.booking.is_open()) {
    found->second.submission = std::move(serialized_command);
  }
}

std::optional<Booking> KnownBookings::Lose(const RequestKey& key) {
  const auto found = entries_.find(key);
  if (found == entries_.end() || !found->second.booking.is_open()) return std::nullopt;
  Entry& entry = found->second;
  Booking lost = entry.booking;
  lost.state = State::kLost;
  Record(lost, entry);
  entry.seen = 0;
  return lost;
}

void KnownBookings::Trim() {
  for (; finished_.size() > kMaxFinished; finished_.pop_front()) {
    const auto found = entries_.find(finished_.front());
    if (found != entries_.end() && !found->second.booking.is_open()) entries_.erase(found);
  }
}

std::vector<std::string> KnownBookings::MeterIds() const {
  std::vector<std::string> ids;
  ids.reserve(entries_.size());
  for (const auto& [key, entry] : entries_) ids.push_back(key.first);
  return ids;
}

void KnownBookings::BeginAudit() {
  for (auto& [key, entry] : entries_) entry.verdict = Verdict::kMissing;
}

bool KnownBookings::Audit(const Booking& booking) {
  Entry& entry = entries_[{booking.meter_id, booking.request_id}];
  if (entry.booking == booking) {
    entry.verdict = Verdict::kAgrees;
    return false;
  }
  // What an operator ended was not lost, and must not be repaired.
  const bool repairable = CanResubmit(entry) || entry.booking.state == State::kCancelled;
  if (repairable && !booking.cancelled_by_operator) {
    entry.verdict = Verdict::kDiffers;
    return false;
  }
  // A load that has run must not be told to run again.
  const bool news = PlaceInLife(booking.state) >= PlaceInLife(entry.booking.state);
  if (news) Record(booking, entry);
  entry.verdict = Verdict::kAgrees;
  return news;
}

KnownBookings::Findings KnownBookings::EndAudit(uint64_t latest_sequence) {
  Findings findings;
  for (auto& [key, entry] : entries_) {
    entry.seen = std::min(entry.seen, latest_sequence);
    if (entry.verdict == Verdict::kAgrees) continue;
    if (CanResubmit(entry)) {
      v1::Command& repair = findings.repairs.emplace_back();
      repair.ParseFromString(entry.submission);
      repair.mutable_submit()->set_replace(true);
      entry.seen = 0;
    } else if (entry.verdict == Verdict::kDiffers) {
      findings.repairs.push_back(CancelCommand(key));
    } else if (std::optional<Booking> lost = Lose(key)) {
      findings.changes.push_back(*std::move(lost));
    }
  }
  return findings;
}

}  // namespace gridlevel::meter
