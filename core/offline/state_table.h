// The dynamic program's states at one boundary, in the order in which they were found.

#ifndef GRIDLEVEL_CORE_OFFLINE_STATE_TABLE_H_
#define GRIDLEVEL_CORE_OFFLINE_STATE_TABLE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace gridlevel::offline {

// Keys of any length lie in one array, so that a state needs no allocation of its own and a table
// of millions is freed at once when time is up.
class StateTable {
 public:
  struct Entry {
    double value = 0;
    double excess = 0;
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

  // Stores the entry and returns it, unless the key has one of no greater value.
  Entry* Offer(std::span<const double> new_key, const Entry& entry) {
    uint64_t mixed = 0;
    for (const double word : new_key) {
      mixed = (std::rotl(mixed, 23) ^ std::rotl(std::bit_cast<uint64_t>(word), 24)) *
              0x9e3779b97f4a7c15;
    }
    const auto hash = static_cast<uint32_t>(mixed >> 32);
    for (int at = Bucket(hash); at >= 0; at = states_[at].next) {
      if (states_[at].hash != hash || !std::ranges::equal(key(at), new_key)) continue;
      return entry.value < states_[at].entry.value ? &(states_[at].entry = entry) : nullptr;
    }
    states_.push_back({entry, keys_.size(), static_cast<uint32_t>(new_key.size()), hash});
    keys_.insert(keys_.end(), new_key.begin(), new_key.end());
    int unlinked = size() - 1;
    if (states_.size() > buckets_.size()) {
      buckets_.assign(4 * buckets_.size(), -1);
      unlinked = 0;
    }
    for (int at = unlinked; at < size(); ++at) {
      states_[at].next = Bucket(states_[at].hash);
      Bucket(states_[at].hash) = at;
    }
    return &states_.back().entry;
  }

 private:
  static constexpr size_t kLeastBuckets = 64;

  struct State {
    Entry entry;
    size_t key_begin;
    uint32_t key_size;
    uint32_t hash;
    int next = -1;
  };

  int& Bucket(uint32_t hash) { return buckets_[(uint64_t{hash} * buckets_.size()) >> 32]; }

  std::vector<double> keys_;
  std::vector<State> states_;
  std::vector<int> buckets_ = std::vector<int>(kLeastBuckets, -1);
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_STATE_TABLE_H_
