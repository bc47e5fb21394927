// Bookings filed under the slot at which something is due for them. Nothing is ever taken out
// early, so whoever takes an id must check that it is still due.

#ifndef GRIDLEVEL_SERVER_ZONE_AGENDA_H_
#define GRIDLEVEL_SERVER_ZONE_AGENDA_H_

#include <vector>

#include "absl/container/btree_map.h"
#include "core/online/scheduler.h"

namespace gridlevel {

class Agenda {
 public:
  void Add(Slot slot, JobId id) { due_[slot].push_back(id); }

  // Removes and visits everything filed before `slot`.
  template <typename Visit>
  void TakeBefore(Slot slot, Visit visit) {
    while (!due_.empty() && due_.begin()->first < slot) {
      const std::vector<JobId> ids = std::move(due_.begin()->second);
      due_.erase(due_.begin());
      for (const JobId id : ids) visit(id);
    }
  }

 private:
  absl::btree_map<Slot, std::vector<JobId>> due_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_AGENDA_H_
