// A zone's events: those in the store, and those that wait for the next commit.

#ifndef GRIDLEVEL_SERVER_ZONE_JOURNAL_H_
#define GRIDLEVEL_SERVER_ZONE_JOURNAL_H_

#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "server/storage/store.h"
#include "server/zone/booking.h"

namespace gridlevel {

class Journal {
 public:
  Journal(std::string zone, Store& store) : zone_(std::move(zone)), store_(store) {}

  uint64_t last_sequence() const { return last_sequence_; }

  // The event's sequence must be the next one.
  void Append(const Event& event);
  std::vector<JournalEntry> TakePending() { return std::exchange(pending_, {}); }

  // For loading: takes note of an event that is stored already, or of those that were trimmed.
  void Note(const Event& event);
  void ContinueAfter(uint64_t sequence) { last_sequence_ = sequence; }

  // The events after `after_sequence`, as far as `max_entries` entries hold them. OUT_OF_RANGE if
  // the first of them is gone.
  absl::Status Read(uint64_t after_sequence, int max_entries,
                    absl::FunctionRef<void(const Event&)> visit) const;

  // Every event of the entry that holds `sequence`.
  absl::Status ReadEntryWith(uint64_t sequence, absl::FunctionRef<void(const Event&)> visit) const;
  int64_t entries_read() const { return entries_read_; }

  // A sequence up to which all events are older than `time`; at most an hour's worth too low.
  uint64_t OlderThan(absl::Time time);

 private:
  struct Hour {
    absl::Time end;
    uint64_t last_sequence;
  };

  absl::StatusOr<std::vector<JournalEntry>> Entries(uint64_t after_sequence, int limit) const;

  const std::string zone_;
  Store& store_;
  uint64_t last_sequence_ = 0;
  std::vector<JournalEntry> pending_;
  std::deque<Hour> hours_;
  uint64_t known_old_ = 0;
  mutable int64_t entries_read_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_JOURNAL_H_
