// When the loads of a replay end by themselves, given the runs that they have been told of.

#ifndef GRIDLEVEL_CLIENT_REPLAY_DUE_ENDS_H_
#define GRIDLEVEL_CLIENT_REPLAY_DUE_ENDS_H_

#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "core/model/visit.h"

namespace gridlevel {

class DueEnds {
 public:
  // The jobs must be in their order of arrival, which is also that of ends in one slot.
  DueEnds(std::span<const Job> jobs, std::span<const Visit> visits)
      : jobs_(jobs), visits_(visits), ends_(visits.size(), {kEndOfTime, Ending::kLeft}) {}

  // For an open booking, with the run that its load will make, if any.
  void Note(size_t job, std::optional<SlotRange> run) {
    if (visits_.empty()) return;
    due_.erase({ends_[job].slot, job});
    const Visit::End end = ends_[job] =
        visits_[job].EndFrom(run ? std::optional(run->begin) : std::nullopt);
    const Slot booked_end = run ? run->end : jobs_[job].deadline;
    // A load that finishes just as its run ends says so, or it would count as cut short.
    if (end.slot < booked_end || (end.slot == booked_end && end.ending == Ending::kFinished))
      due_.emplace(end.slot, job);
  }

  Slot next() const { return due_.empty() ? kEndOfTime : due_.begin()->first; }

  std::vector<std::pair<size_t, Visit::End>> TakeThrough(Slot slot) {
    std::vector<std::pair<size_t, Visit::End>> taken;
    for (; next() <= slot; due_.erase(due_.begin()))
      taken.emplace_back(due_.begin()->second, ends_[due_.begin()->second]);
    return taken;
  }

 private:
  std::span<const Job> jobs_;
  std::span<const Visit> visits_;
  std::vector<Visit::End> ends_;
  std::set<std::pair<Slot, size_t>> due_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_REPLAY_DUE_ENDS_H_
