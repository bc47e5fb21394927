// Keeps connections that are not in use, for the next caller. Thread-safe.

#ifndef GRIDLEVEL_SERVER_STORAGE_IDLE_POOL_H_
#define GRIDLEVEL_SERVER_STORAGE_IDLE_POOL_H_

#include <memory>
#include <vector>

#include "core/sync/mutex.h"

namespace gridlevel {

template <typename Connection>
class IdlePool {
 public:
  // Null if there is none.
  std::unique_ptr<Connection> Take() {
    const MutexLock lock(mutex_);
    if (idle_.empty()) return nullptr;
    std::unique_ptr<Connection> connection = std::move(idle_.back());
    idle_.pop_back();
    return connection;
  }

  void Return(std::unique_ptr<Connection> connection) {
    const MutexLock lock(mutex_);
    idle_.push_back(std::move(connection));
  }

 private:
  Mutex mutex_;
  std::vector<std::unique_ptr<Connection>> idle_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_STORAGE_IDLE_POOL_H_
