// The one thread on which a bridge does its work, so that its parts need no locks.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_LOOP_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_LOOP_H_

#include <functional>
#include <memory>

#include "absl/time/time.h"

namespace boost::asio {
class io_context;
}

namespace gridlevel::bridge {

class Loop {
 public:
  Loop();
  ~Loop();

  // Thread-safe.
  void Post(std::function<void()> work);
  // Call it before Start().
  void Every(absl::Duration period, std::function<void()> work);

  void Start();
  // Nothing runs once it has returned.
  void Stop();

  boost::asio::io_context& context();

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_LOOP_H_
