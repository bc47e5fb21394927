// Removes the slots that no schedule needs, so that the length of a window costs nothing.
//
// Between two neighbouring releases, deadlines or changes of a series, all slots are alike. If such
// a stretch is longer than the durations of the jobs that may run in it, every schedule leaves the
// difference idle, and it makes no difference where. So the stretch can be shortened without losing
// any schedule's score (Liu, Liu and Wong, §6.1.4). O(n log n).

#ifndef GRIDLEVEL_CORE_OFFLINE_SHORTENED_HORIZON_H_
#define GRIDLEVEL_CORE_OFFLINE_SHORTENED_HORIZON_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/model/problem.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

class ShortenedHorizon {
 public:
  // For the jobs with the indices `members`, whose windows span `range`. Only slots that are idle
  // under `starts` are removed. `circuit_changes` are the slots, in order, where the room on any of
  // their circuits changes.
  ShortenedHorizon(std::span<const Job> jobs, std::span<const int> members,
                   std::span<const Slot> starts, const Grid& grid, SlotRange range,
                   std::span<const Slot> circuit_changes = {});

  // In slots, after shortening.
  int64_t length() const { return length_; }
  // How many slots before `slot` are kept.
  int Shorten(Slot slot) const {
    return static_cast<int>(cuts_.empty() ? (slot - begin_).value : ShortenAcrossCuts(slot));
  }
  // The real starts of a schedule on the shortened horizon.
  Schedule Restore(const Instance& instance, const Starts& starts) const;

 private:
  struct Cut {
    SlotRange removed;
    int64_t position;  // This and the stretch around it are indices of kept slots.
    int64_t stretch_begin;
    int64_t stretch_end;
  };

  int64_t ShortenAcrossCuts(Slot slot) const;
  void ShortenStretch(SlotRange stretch, Slots kept, std::span<const SlotRange> idle);

  Slot begin_;
  int64_t length_ = 0;
  std::vector<Cut> cuts_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_SHORTENED_HORIZON_H_
