// How a service's process begins and ends.

#ifndef GRIDLEVEL_RUNTIME_PROCESS_SERVICE_PROCESS_H_
#define GRIDLEVEL_RUNTIME_PROCESS_SERVICE_PROCESS_H_

#include "absl/status/status.h"

namespace gridlevel {

inline constexpr int kExitFailed = 1;
inline constexpr int kExitWrongCall = 2;

// Prints the cause on one line, and returns `exit_status`.
int Exit(const char* program, int exit_status, const absl::Status& why);

// Call it before any thread starts, so that only WaitForStopSignal() receives SIGTERM and SIGINT.
void PrepareToServe();
void WaitForStopSignal();

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_PROCESS_SERVICE_PROCESS_H_
