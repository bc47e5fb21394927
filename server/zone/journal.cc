#include "server/zone/journal.h"

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "server/zone/encoding.h"

namespace gridlevel {
namespace {

// Large enough to spread the cost of a row, small enough to fetch for the sake of one event.
constexpr size_t kEntryBytes = 12'000;

}  // namespace

void Journal::Append(const Event& event) {
  if (pending_.empty() || pending_.back().data.size() >= kEntryBytes) pending_.emplace_back();
  AppendEvent(event, pending_.back());
  Note(event);
}

void Journal::Note(const Event& event) {
  last_sequence_ = event.sequence;
  if (hours_.empty() || event.time >= hours_.back().end)
    hours_.push_back({event.time + absl::Hours(1)});
  hours_.back().last_sequence = event.sequence;
}

absl::StatusOr<std::vector<JournalEntry>> Journal::Entries(uint64_t after_sequence,
                                                           int limit) const {
  if (after_sequence > last_sequence_) {
    return absl::OutOfRangeError(
        absl::StrCat("the zone's last event is ", last_sequence_, ", before ", after_sequence));
  }
  std::vector<JournalEntry> entries;
  if (after_sequence == last_sequence_) return entries;
  if (pending_.empty() || after_sequence + 1 < pending_.front().first_sequence) {
    GRIDLEVEL_TRY_ASSIGN(entries, store_.ReadJournal(zone_, after_sequence, limit));
  }
  auto waiting =
      std::ranges::upper_bound(pending_, after_sequence, {}, &JournalEntry::last_sequence);
  for (; waiting != pending_.end() && std::ssize(entries) < limit; ++waiting)
    entries.push_back(*waiting);
  entries_read_ += std::ssize(entries);

  if (entries.empty() || entries.front().first_sequence > after_sequence + 1) {
    return absl::OutOfRangeError(
        absl::StrCat("the events after ", after_sequence,
                     " are past the retention; the oldest that is kept comes after ",
                     entries.empty() ? last_sequence_ : entries.front().first_sequence - 1));
  }
  return entries;
}

absl::Status Journal::Read(uint64_t after_sequence, int max_entries,
                           absl::FunctionRef<void(const Event&)> visit) const {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<JournalEntry> entries,
                       Entries(after_sequence, max_entries));
  for (const JournalEntry& entry : entries) {
    GRIDLEVEL_TRY(DecodeEvents(entry, [&](const Event& event) {
      if (event.sequence > after_sequence) visit(event);
    }));
  }
  return absl::OkStatus();
}

absl::Status Journal::ReadEntryWith(uint64_t sequence,
                                    absl::FunctionRef<void(const Event&)> visit) const {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<JournalEntry> entries, Entries(sequence - 1, 1));
  return DecodeEvents(entries.front(), visit);
}

uint64_t Journal::OlderThan(absl::Time time) {
  for (; !hours_.empty() && hours_.front().end <= time; hours_.pop_front()) {
    known_old_ = hours_.front().last_sequence;
  }
  return known_old_;
}

}  // namespace gridlevel
