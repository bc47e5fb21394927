// Work that must not take the processor from admission.

#ifndef GRIDLEVEL_SERVER_ENGINE_LOW_PRIORITY_H_
#define GRIDLEVEL_SERVER_ENGINE_LOW_PRIORITY_H_

#include "absl/functional/function_ref.h"

namespace gridlevel {

// Blocks until it is done. Threads that `work` starts inherit the priority. It must take no lock
// that admission needs. `meanwhile` may: the caller's own thread calls it every few milliseconds.
void RunAtLowPriority(absl::FunctionRef<void()> work, absl::FunctionRef<void()> meanwhile = [] {});

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_LOW_PRIORITY_H_
