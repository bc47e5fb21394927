// Bookings filed under the slot at which something is due for them. Nothing is taken out early, so
// an id may be stale by the time that it is due.

#ifndef GRIDLEVEL_SERVER_ZONE_AGENDA_H_
#define GRIDLEVEL_SERVER_ZONE_AGENDA_H_

#include <cstddef>
#include <optional>
#include <vector>

#include "absl/container/btree_map.h"
#include "core/online/scheduler.h"

namespace gridlevel {

class Agenda {
 public:
  void Add(Slot slot, JobId id) {
    due_[slot].ids.push_back(id);
    ++size_;
  }

  size_t size() const { return size_; }

  // Removes the ids filed before `slot`, in their order, up to the first that is still due.
  template <typename IsDue>
  std::optional<JobId> TakeBefore(Slot slot, IsDue is_due) {
    while (!due_.empty() && due_.begin()->first < slot) {
      Line& line = due_.begin()->second;
      const JobId id = line.ids[line.taken++];
      if (line.taken == line.ids.size()) due_.erase(due_.begin());
      --size_;
      if (is_due(id)) return id;
    }
    return std::nullopt;
  }

 private:
  struct Line {
    std::vector<JobId> ids;
    size_t taken = 0;
  };

  absl::btree_map<Slot, Line> due_;
  size_t size_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_AGENDA_H_
