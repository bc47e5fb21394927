// Smaller jobs could take each bit of room as it frees. So once a job is urgent, and only
// best-effort runs are in its way on some limit, those behind it start there only if they leave it
// its room.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_KEPT_ROOM_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_KEPT_ROOM_H_

#include <map>

#include "core/online/best_effort/guest.h"
#include "core/online/timeline.h"

namespace gridlevel::detail {

class KeptRoom {
 public:
  explicit KeptRoom(Timeline& timeline) : timeline_(timeline) {}

  // Counts a firm run, times `sign`.
  void AddFirm(const Guest& guest, int sign);

  // For a job that has no room in `slot`, on each limit where no other's is kept yet.
  void KeepFor(const Guest& guest, Slot slot);
  // Returns whether any was kept for it.
  bool Release(const Guest& guest);
  void ReleaseAll() { kept_for_.clear(); }

  // `needed(first)` gives the slots in which a job whose room is kept would meet this one's run.
  bool IsTakenBy(const Guest& guest, absl::FunctionRef<SlotRange(const Guest&)> needed) const;

 private:
  struct Keeper {
    const Guest* guest;
    int weight;
  };

  Timeline& timeline_;
  std::map<LimitId, Watts> firm_parts_;  // Of the firm runs, at their highest powers.
  std::map<LimitId, Keeper> kept_for_;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_KEPT_ROOM_H_
