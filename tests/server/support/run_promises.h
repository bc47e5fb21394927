// The guarantees about reported ends and best-effort runs, as a part of PromiseChecker. `before` is
// the booking as its previous event left it, or for its first event as that does.

#ifndef GRIDLEVEL_TESTS_SERVER_SUPPORT_RUN_PROMISES_H_
#define GRIDLEVEL_TESTS_SERVER_SUPPORT_RUN_PROMISES_H_

#include <string>

#include "absl/status/status.h"
#include "core/model/job.h"
#include "core/model/timebase.h"
#include "gridlevel/v1/booking.pb.h"

namespace gridlevel::testing {

absl::Status Broken(const std::string& promise, const google::protobuf::Message& evidence);

// It is reported once, and leaves only a part of the run that lies in the past.
absl::Status CheckEndReport(const v1::Booking& before, const v1::Event& event);

// One run inside its window, of no more than was asked; once firm, it only grows, and in time.
absl::Status CheckBestEffortStep(const v1::Booking& before, const v1::Event& event,
                                 absl::Duration notice);

// The room that the run holds, from the job's release on: in its first and last slots too, its
// power while it is on.
Job BestEffortRoom(const v1::Booking& booking, const Timebase& timebase);

// What the booking's stages draw from `start` to its end.
double JoulesOfRun(const v1::Booking& booking, absl::Time start);

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SERVER_SUPPORT_RUN_PROMISES_H_
