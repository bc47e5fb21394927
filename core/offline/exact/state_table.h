// A hash table for the rows of T_left, called states here, in the order in which they were found.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_STATE_TABLE_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_STATE_TABLE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

namespace gridlevel::offline {

// Keys of any length lie in one array, so that a state needs no allocation of its own and a table
// of millions is freed at once when time is up.
class StateTable {
 public:
  struct Entry {
    double value = 0;   // The cost or the peak.
    double excess = 0;  // The reduced cost of the started tasks and of the slots that are past.
    int last_decision = -1;
  };

  int size() const { return static_cast<int>(states_.size()); }
  const Entry& entry(int state) const { return states_[state].entry; }
  std::span<const double> key(int state) const {
    return {keys_.data() + states_[state].key_begin, states_[state].key_size};
  }
  int64_t bytes() const {
    return static_cast<int64_t>(keys_.capacity() * sizeof(double) +
                                states_.capacity() * sizeof(State) +
                                buckets_.capacity() * sizeof(int));
  }

  void Clear() {
    keys_.clear();
    states_.clear();
    buckets_.assign(kLeastBuckets, -1);
  }

  // The state with this key, or −1.
  int Find(std::span<const double> wanted) const { return Find(wanted, Hash(wanted)); }

  // Stores the entry and returns it, unless the key has one of no greater value.
  Entry* Offer(std::span<const double> new_key, const Entry& entry) {
    const uint32_t hash = Hash(new_key);
    if (const int at = Find(new_key, hash); at >= 0) {
      return entry.value < states_[at].entry.value ? &(states_[at].entry = entry) : nullptr;
    }
    states_.push_back({entry, keys_.size(), static_cast<uint32_t>(new_key.size()), hash});
    keys_.insert(keys_.end(), new_key.begin(), new_key.end());
    int unlinked = size() - 1;
    if (states_.size() > buckets_.size()) {
      buckets_.assign(kBucketGrowth * buckets_.size(), -1);
      unlinked = 0;
    }
    for (int at = unlinked; at < size(); ++at) {
      states_[at].next = std::exchange(buckets_[Bucket(states_[at].hash)], at);
    }
    return &states_.back().entry;
  }

 private:
  static constexpr size_t kLeastBuckets = 64;
  static constexpr size_t kBucketGrowth = 4;  // Each growth links all states anew.

  struct State {
    Entry entry;
    size_t key_begin;
    uint32_t key_size;
    uint32_t hash;
    int next = -1;
  };

  // Whole numbers differ in a double's high bits, which the rotation brings down. The multipliers
  // are those of SplitMix64.
  static uint32_t Hash(std::span<const double> key) {
    uint64_t mixed = 0;
    for (const double word : key) {
      mixed =
          std::rotl(mixed, 23) + std::rotl(std::bit_cast<uint64_t>(word), 24) * 0x9e3779b97f4a7c15;
    }
    return static_cast<uint32_t>(((mixed ^ (mixed >> 32)) * 0xbf58476d1ce4e5b9) >> 32);
  }
  size_t Bucket(uint32_t hash) const { return (uint64_t{hash} * buckets_.size()) >> 32; }
  int Find(std::span<const double> wanted, uint32_t hash) const {
    int at = buckets_[Bucket(hash)];
    while (at >= 0 && (states_[at].hash != hash || !std::ranges::equal(key(at), wanted))) {
      at = states_[at].next;
    }
    return at;
  }

  std::vector<double> keys_;
  std::vector<State> states_;
  std::vector<int> buckets_ = std::vector<int>(kLeastBuckets, -1);
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_STATE_TABLE_H_
