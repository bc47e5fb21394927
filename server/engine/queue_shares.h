// Bounds the commands that are queued for a zone, so that no one sender can fill the queue. Not
// thread-safe.

#ifndef GRIDLEVEL_SERVER_ENGINE_QUEUE_SHARES_H_
#define GRIDLEVEL_SERVER_ENGINE_QUEUE_SHARES_H_

#include <cstddef>
#include <cstdint>

#include "absl/container/flat_hash_map.h"

namespace gridlevel {

class QueueShares {
 public:
  // A sender that has commands queued already may fill only half of the limit.
  bool TryAdd(size_t sender, int64_t commands, int64_t limit) {
    if (commands == 0) return true;
    if (total_ + commands > limit) return false;
    int64_t& own = by_sender_[sender];
    if (own > 0 && own + commands > limit / 2) return false;
    own += commands;
    total_ += commands;
    return true;
  }

  void Remove(size_t sender, int64_t commands) {
    if (commands == 0) return;
    total_ -= commands;
    const auto own = by_sender_.find(sender);
    own->second -= commands;
    if (own->second == 0) by_sender_.erase(own);
  }

 private:
  int64_t total_ = 0;
  absl::flat_hash_map<size_t, int64_t> by_sender_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_QUEUE_SHARES_H_
