// The guarantees of docs/guarantees.md, checked on one zone's events as a watcher sees them. It
// shares no code with the server. Each check returns the promise that was broken.

#ifndef GRIDLEVEL_TESTS_SERVER_SUPPORT_PROMISE_CHECKER_H_
#define GRIDLEVEL_TESTS_SERVER_SUPPORT_PROMISE_CHECKER_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "core/model/grid.h"
#include "core/model/job.h"
#include "core/model/timebase.h"
#include "gridlevel/v1/booking.pb.h"

namespace gridlevel::testing {

// Whether its load may be on, now or later.
bool TakesRoom(const v1::Booking& booking);

// The booking's load from its start, which is the job's release, up to its end.
Job BookedRun(const v1::Booking& booking, const Timebase& timebase);

struct Run {
  const v1::Booking* booking;
  Job load;  // It starts at its release.
};

class PromiseChecker {
 public:
  void set_notice(absl::Duration notice) { notice_ = notice; }

  // Order; booked once; inside the window; never in the past; full notice; firm starts stay.
  // Ends and best-effort runs have the promises of run_promises.h.
  absl::Status Observe(const v1::Event& event);

  // What a meter was told is in the history.
  absl::Status CheckAcknowledged(const std::string& meter_id, const std::string& request_id,
                                 absl::Time start, uint64_t sequence) const;

  // A listing holds every open request, and each booking as its last event left it.
  absl::Status CheckListing(const std::vector<v1::Booking>& listed) const;

  // From `now` on the plan fits the grid's capacities whichever of its possible starts each booking
  // takes, exactly unless an event has said that it does not. Planned runs fit as well.
  absl::Status CheckCapacity(const Grid& grid, absl::Duration slot_length, absl::Time now) const;
  // The same for these runs, unless an overload is reported.
  absl::Status CheckRuns(const std::vector<Run>& runs, const Grid& grid, Slot current) const;

  const std::vector<v1::Event>& history() const { return history_; }
  const std::map<std::pair<std::string, std::string>, v1::Booking>& bookings() const {
    return bookings_;
  }
  bool overloaded() const { return overloaded_; }

 private:
  absl::Status ObserveBooking(const v1::Event& event);

  absl::Duration notice_;
  std::vector<v1::Event> history_;
  std::map<std::pair<std::string, std::string>, v1::Booking> bookings_;
  bool overloaded_ = false;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SERVER_SUPPORT_PROMISE_CHECKER_H_
