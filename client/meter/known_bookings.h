// What a meter has been told about each of its requests. It tells news from repeats, and finds what
// a controller has forgotten by comparing it with a snapshot.
//
// Not thread-safe.

#ifndef GRIDLEVEL_CLIENT_METER_KNOWN_BOOKINGS_H_
#define GRIDLEVEL_CLIENT_METER_KNOWN_BOOKINGS_H_

#include <deque>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "client/meter/wire.h"

namespace gridlevel::meter {

class KnownBookings {
 public:
  // Records the booking if it is newer than the one known, and says whether it was.
  bool Update(const Booking& booking);
  // Call it before Update(), so that a confirmation which changed nothing else is no news.
  void NoteConfirmed(const Booking& booking);
  const Booking& Latest(const RequestKey& key) const { return entries_.at(key).booking; }
  bool HasNewer(const Booking& booking) const;
  // Own: submitted by this client, so that it sets the load's timer. Update() must follow.
  void MarkOwn(const RequestKey& key) { entries_[key].own = true; }
  bool IsOwn(const RequestKey& key) const;
  bool IsWaiting(const RequestKey& key) const;
  bool WasToldToStartAt(const RequestKey& key, absl::Time start) const;

  // Keeps what this client asked for, so that it can ask again. Empty if that no longer holds.
  void SetSubmission(const RequestKey& key, std::string serialized_command);

  // Gives up on a booking, if it is open, and returns it in the state kLost.
  std::optional<Booking> Lose(const RequestKey& key);

  // Forgets all but the latest finished requests. Call it only when no event can be repeated.
  void Trim();

  // With repeats.
  std::vector<std::string> MeterIds() const;

  // An audit takes a snapshot of all meters' open bookings, after their events have been read. Any
  // difference means that the controller has lost part of its history.
  struct Findings {
    std::vector<Booking> changes;
    std::vector<v1::Command> repairs;
  };
  void BeginAudit();
  // Returns whether the booking is news.
  bool Audit(const Booking& booking);
  // The booking, which must be known, is accounted for in another way.
  void Excuse(const RequestKey& key) { entries_.at(key).verdict = Verdict::kAgrees; }
  Findings EndAudit(uint64_t latest_sequence);

 private:
  enum class Verdict { kMissing, kAgrees, kDiffers };

  struct Entry {
    Booking booking;
    uint64_t seen = 0;  // Bookings up to this sequence are not news.
    std::string submission;
    Verdict verdict = Verdict::kAgrees;
    bool own = false;
  };

  static bool CanResubmit(const Entry& entry) {
    const State state = entry.booking.state;
    return (state == State::kScheduled || state == State::kWaiting) && !entry.submission.empty();
  }
  void Record(const Booking& booking, Entry& entry);

  absl::flat_hash_map<RequestKey, Entry> entries_;
  std::deque<RequestKey> finished_;
};

}  // namespace gridlevel::meter

#endif  // GRIDLEVEL_CLIENT_METER_KNOWN_BOOKINGS_H_
