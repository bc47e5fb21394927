// Which listeners follow which meters. A concentrator may follow a million, so each id is kept
// once.

#ifndef GRIDLEVEL_SERVER_ENGINE_SUBSCRIPTIONS_H_
#define GRIDLEVEL_SERVER_ENGINE_SUBSCRIPTIONS_H_

#include <deque>
#include <string>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_set.h"

namespace gridlevel {

template <typename Listener>
class Subscriptions {
 public:
  struct Subscription {
    std::string meter_id;
    Listener* listener;
    mutable const Subscription* next;  // For the same meter.
  };
  // A listener keeps its own, until it hands them to RemoveAll().
  using Held = std::deque<Subscription>;

  // After the first of a meter's, they are linked from the newest to the oldest.
  const Subscription* First(const std::string& meter_id) const {
    const auto first = firsts_.find(meter_id);
    return first == firsts_.end() ? nullptr : *first;
  }

  bool Has(const std::string& meter_id, const Listener* listener) const {
    const Subscription* subscription = First(meter_id);
    while (subscription != nullptr && subscription->listener != listener)
      subscription = subscription->next;
    return subscription != nullptr;
  }

  void Add(const std::string& meter_id, Listener* listener, Held& held) {
    const Subscription& added = held.emplace_back(Subscription{meter_id, listener, nullptr});
    const auto [first, is_first] = firsts_.insert(&added);
    if (!is_first) added.next = std::exchange((*first)->next, &added);
  }

  void RemoveAll(const Held& held) {
    for (const Subscription& removed : held) {
      const Subscription* before = First(removed.meter_id);
      if (before == &removed) {
        firsts_.erase(&removed);
        if (removed.next != nullptr) firsts_.insert(removed.next);
        continue;
      }
      while (before->next != &removed) before = before->next;
      before->next = removed.next;
    }
  }

  void Clear() { firsts_.clear(); }

 private:
  // Both the hash and the equality of the set.
  struct ByMeter {
    using is_transparent = void;
    static std::string_view IdOf(const Subscription* subscription) {
      return subscription->meter_id;
    }
    static std::string_view IdOf(std::string_view meter_id) { return meter_id; }
    size_t operator()(const auto& key) const { return std::hash<std::string_view>()(IdOf(key)); }
    bool operator()(const auto& a, const auto& b) const { return IdOf(a) == IdOf(b); }
  };

  absl::flat_hash_set<const Subscription*, ByMeter, ByMeter> firsts_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_SUBSCRIPTIONS_H_
