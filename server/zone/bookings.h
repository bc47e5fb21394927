// A zone's bookings through their lives: how many are in each state, and which are due for the next
// one. Rows can be read freely, but change only through this class, which keeps those in step.

#ifndef GRIDLEVEL_SERVER_ZONE_BOOKINGS_H_
#define GRIDLEVEL_SERVER_ZONE_BOOKINGS_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "server/zone/agenda.h"
#include "server/zone/booking_table.h"
#include "server/zone/holdings.h"

namespace gridlevel {

class Bookings {
 public:
  struct Counts {
    friend bool operator==(const Counts&, const Counts&) = default;

    int64_t movable = 0;
    int64_t firm = 0;
    int64_t running = 0;
    int64_t waiting = 0;
  };

  const BookingTable& table() const { return table_; }
  const Booking& operator[](JobId id) const { return table_[id]; }
  const Counts& counts() const { return counts_; }
  const Holdings& holdings() const { return holdings_; }
  // No booking that is forgotten had an event after this one.
  uint64_t forgotten_through() const { return forgotten_through_; }

  // A row for a new key, to be filled by Change().
  JobId Add(BookingKey key, const BookingTable::Place& place) { return table_.Add(key, place); }
  // `change` must leave the ids and the sequences alone.
  void Change(JobId id, absl::FunctionRef<void(Booking&)> change);
  // Gives the event its previous sequence.
  void NoteEvent(JobId id, Event& event);
  void SetOutlets(absl::FunctionRef<Outlet(const Booking&)> outlet_of);

  // Each gives a booking that is due, if there is one. The caller must take it to its next state.
  std::optional<JobId> TakeToFirm(Slot first_open);
  std::optional<JobId> TakeToRun(Slot first_not_begun);
  std::optional<JobId> TakeToFinish(Slot current);
  // Removes a done or cancelled booking that was last needed before `slot`. False if there is none.
  bool ForgetOneBefore(Slot slot);

  // To load: Load() for each stored event about a booking, in order, and then FinishLoading(). That
  // returns InOrderOfRestoring().
  JobId Load(const Event& event);
  std::vector<JobId> FinishLoading(uint64_t trimmed_through);
  // All rows: reported starts and early ends first, and the rest in order of arrival.
  std::vector<JobId> InOrderOfRestoring() const;

 private:
  int64_t* CountOf(const Booking& booking);
  // Files the booking under the slot in which its state ends.
  void File(JobId id, const Booking& booking);
  void DropStaleEntries();

  BookingTable table_;
  Counts counts_;
  Holdings holdings_;
  Agenda to_firm_;
  Agenda to_run_;
  Agenda to_finish_;
  Agenda to_forget_;
  uint64_t forgotten_through_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_BOOKINGS_H_
