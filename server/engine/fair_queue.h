// A queue in which senders take turns. Each sender's items keep their order, and however many one
// has queued, a newcomer waits for at most one item of each. Not thread-safe.

#ifndef GRIDLEVEL_SERVER_ENGINE_FAIR_QUEUE_H_
#define GRIDLEVEL_SERVER_ENGINE_FAIR_QUEUE_H_

#include <cstddef>
#include <deque>
#include <list>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"

namespace gridlevel {

template <typename Item>
class FairQueue {
 public:
  bool empty() const { return lanes_.empty(); }

  void Push(size_t sender, Item item) {
    const auto [lane, is_new] = lanes_.try_emplace(sender);
    lane->second.push_back(std::move(item));
    if (is_new) order_.push_back(sender);
  }

  // The first item of the next sender. Unless it is popped, it comes again in that sender's next
  // turn. The queue must not be empty.
  Item& Next() {
    // Only now, so that those who came while it was served go first.
    if (serving_) order_.push_back(*serving_);
    serving_ = order_.front();
    order_.pop_front();
    return lanes_.at(*serving_).front();
  }

  // Removes the item that Next() gave.
  Item Pop() {
    const auto lane = lanes_.find(*serving_);
    Item item = std::move(lane->second.front());
    lane->second.pop_front();
    if (lane->second.empty()) {
      lanes_.erase(lane);
      serving_.reset();
    }
    return item;
  }

 private:
  absl::flat_hash_map<size_t, std::list<Item>> lanes_;  // None is empty.
  std::deque<size_t> order_;                            // All their senders but `serving_`.
  std::optional<size_t> serving_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_FAIR_QUEUE_H_
