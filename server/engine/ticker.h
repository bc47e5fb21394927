// A thread that calls a function at intervals until it is destroyed.

#ifndef GRIDLEVEL_SERVER_ENGINE_TICKER_H_
#define GRIDLEVEL_SERVER_ENGINE_TICKER_H_

#include <functional>
#include <thread>

#include "absl/synchronization/notification.h"
#include "absl/time/time.h"

namespace gridlevel {

class Ticker {
 public:
  Ticker(absl::Duration interval, std::function<void()> tick)
      : thread_([this, interval, tick = std::move(tick)] {
          while (!stop_.WaitForNotificationWithTimeout(interval)) tick();
        }) {}

  ~Ticker() {
    stop_.Notify();
    thread_.join();
  }

 private:
  absl::Notification stop_;
  std::thread thread_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_TICKER_H_
