// The standard mutex, with the annotations by which clang proves that it is held. Mark what it
// guards with ABSL_GUARDED_BY, and what needs it with ABSL_EXCLUSIVE_LOCKS_REQUIRED.
//
// It is not absl::Mutex, whose deadlock detection Debian leaves on: that would slow every program
// that links the meter library.

#ifndef GRIDLEVEL_CORE_SYNC_MUTEX_H_
#define GRIDLEVEL_CORE_SYNC_MUTEX_H_

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "absl/base/thread_annotations.h"

namespace gridlevel {

class ABSL_LOCKABLE Mutex {
 public:
  void Lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() { mutex_.lock(); }
  void Unlock() ABSL_UNLOCK_FUNCTION() { mutex_.unlock(); }

 private:
  friend class CondVar;
  std::mutex mutex_;
};

// Holds a mutex to the end of the scope, but for the time from Unlock() to Lock().
class ABSL_SCOPED_LOCKABLE MutexLock {
 public:
  explicit MutexLock(Mutex& mutex) ABSL_EXCLUSIVE_LOCK_FUNCTION(mutex) : mutex_(mutex) {
    mutex_.Lock();
  }
  MutexLock(const MutexLock&) = delete;
  ~MutexLock() ABSL_UNLOCK_FUNCTION() {
    if (held_) mutex_.Unlock();
  }

  void Unlock() ABSL_UNLOCK_FUNCTION() {
    mutex_.Unlock();
    held_ = false;
  }
  void Lock() ABSL_EXCLUSIVE_LOCK_FUNCTION() {
    mutex_.Lock();
    held_ = true;
  }

 private:
  Mutex& mutex_;
  bool held_ = true;
};

// A wait may end for no reason, so wait in a loop. None takes a predicate, since clang cannot tell
// that a lambda runs under the lock.
class CondVar {
 public:
  void Wait(Mutex& mutex) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    std::unique_lock borrowed(mutex.mutex_, std::adopt_lock);
    changed_.wait(borrowed);
    borrowed.release();
  }

  // False if the deadline has passed.
  bool WaitUntil(Mutex& mutex, std::chrono::steady_clock::time_point deadline)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex) {
    std::unique_lock borrowed(mutex.mutex_, std::adopt_lock);
    const std::cv_status status = changed_.wait_until(borrowed, deadline);
    borrowed.release();
    return status == std::cv_status::no_timeout;
  }

  void NotifyOne() { changed_.notify_one(); }
  void NotifyAll() { changed_.notify_all(); }

 private:
  std::condition_variable changed_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SYNC_MUTEX_H_
