// The orders in which the best-effort planner goes through its jobs.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_LINES_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_LINES_H_

#include <cstdint>
#include <map>
#include <utility>

#include "core/online/best_effort/guest.h"
#include "core/online/plan.h"

namespace gridlevel::detail {

struct Lines {
  // A job's place in a line is by a slot, and then by its number.
  using Line = std::map<std::pair<Slot, int64_t>, JobId>;

  // Take a job out before its run changes, and add it again afterwards.
  void File(JobId id, const Guest& guest, bool add) {
    const auto file = [&](Line& line, Slot key) {
      if (add) {
        line[{key, guest.number}] = id;
      } else {
        line.erase({key, guest.number});
      }
    };
    const BestEffortRun& run = guest.run;
    file(by_end, run.firm ? run.end() : guest.job.deadline);
    if (!run.firm) {
      file(by_release, guest.job.release);
      return file(waiting, guest.urgent_from);
    }

    if (run.length < guest.whole.duration() && run.end() < guest.job.deadline)
      file(cut_short, Slot(0));
  }

  Line waiting;     // By urgency,
  Line by_release;  // and the same jobs by release.
  Line cut_short;   // Firm runs that could be longer.
  Line by_end;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_LINES_H_
