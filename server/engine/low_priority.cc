#include "server/engine/low_priority.h"

#include <sched.h>

#include <chrono>
#include <future>

namespace gridlevel {

// On a thread of its own, because a priority cannot be raised again. A high nice value is not
// enough: such a thread keeps the processor for milliseconds, at each hop of a request.
void RunAtLowPriority(absl::FunctionRef<void()> work, absl::FunctionRef<void()> meanwhile) {
  constexpr auto kInterval = std::chrono::milliseconds(20);
  std::future<void> done = std::async(std::launch::async, [&] {
    const sched_param none{};
    sched_setscheduler(0, SCHED_IDLE, &none);
    work();
  });
  while (done.wait_for(kInterval) != std::future_status::ready) meanwhile();
  done.get();
}

}  // namespace gridlevel
