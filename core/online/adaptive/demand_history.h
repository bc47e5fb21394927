// The requests of the last weeks, in bounded space. Time counts in bins. Where a bin has too many
// requests, the two most alike are merged (Ward's criterion), which keeps their energy.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_DEMAND_HISTORY_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_DEMAND_HISTORY_H_

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <vector>

#include "core/online/memory.h"

namespace gridlevel {

// One request or several. Lengths are in bins.
struct Demand {
  float lead;  // From the arrival to the release.
  float window;
  float duration;
  float energy;  // In watt-bins.
};

class DemandHistory {
 public:
  static constexpr size_t kDemandsPerBin = 6;
  static constexpr int64_t kMaxLength = 400;  // Longer leads and windows are cut to this.

  // Holds the `span` bins up to the present one.
  explicit DemandHistory(int64_t span) : span_(span) {}

  // The bins [begin, end) are known, the last of them being the present one. The history starts
  // with a request, and starts anew once all its requests have aged out.
  bool empty() const { return bins_.empty(); }
  int64_t begin() const { return end_ - std::ssize(bins_); }
  int64_t end() const { return end_; }
  int64_t requests() const { return requests_; }  // Since it started.
  int64_t last_request() const { return last_request_; }
  std::span<const Demand> At(int64_t bin) const { return bins_[bin - begin()]; }

  void AdvanceTo(int64_t bin);
  void Add(int64_t bin, Demand demand);
  // Takes back a demand that was added in `bin`, from the one that it was most likely merged into.
  void Remove(int64_t bin, Demand demand);

  // At most 9 bytes for each demand, and 1 for each bin.
  std::string Save() const;
  // Ignores what Save() cannot have written by bin `now`.
  void Restore(MemoryReader& reader, int64_t now);

 private:
  int64_t span_;
  int64_t end_ = 0;
  int64_t requests_ = 0;
  int64_t last_request_ = 0;
  std::deque<std::vector<Demand>> bins_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_DEMAND_HISTORY_H_
