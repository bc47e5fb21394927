// What a zone's turn may spend, and what its meters pay. Work is counted, never timed, so it is the
// same on every machine. A unit is the scheduler's: a few nanoseconds.

#ifndef GRIDLEVEL_SERVER_ENGINE_WORK_H_
#define GRIDLEVEL_SERVER_ENGINE_WORK_H_

#include <cstdint>

namespace gridlevel {

// Decoding, checking and answering a command, whatever else it causes.
inline constexpr int64_t kWorkPerCommand = 2000;
// Encoding one update for a stream, and each stage that a command or an update carries.
inline constexpr int64_t kWorkPerUpdate = 100;
inline constexpr int64_t kWorkPerStageSent = 20;
// Checking and following each meter that a resumption names.
inline constexpr int64_t kWorkPerMeterResumed = 200;
// Building a call's response, such as a page of bookings, for each byte of its encoding.
inline constexpr int64_t kWorkPerResponseByte = 4;

// About 2,000 plain commands with their events and answers: enough to spread the cost of a commit,
// and over in about 10 ms.
inline constexpr int64_t kWorkPerTurn = 4'750'000;

// This much work counts as one more command towards a meter's rate. At the default rate, a meter
// can then keep about a tenth of a core busy.
inline constexpr int64_t kWorkPerCharge = 250'000;

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_WORK_H_
