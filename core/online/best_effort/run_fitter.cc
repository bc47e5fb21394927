#include "core/online/best_effort/run_fitter.h"

#include <algorithm>

#include "core/model/partial_runs.h"
#include "core/online/best_effort/outlook.h"
#include "core/online/other_starts.h"

namespace gridlevel::detail {

PowerProfile RunFitter::WholeProfile(const Guest& guest, absl::Duration offset) const {
  if (offset == absl::ZeroDuration()) return guest.job.profile;
  return RoomFor(guest.stages, offset, timebase_);
}

BestEffortRun RunFitter::FirmRunFrom(const Guest& guest, Slot start, absl::Duration offset) {
  const PowerProfile whole = WholeProfile(guest, offset);
  const Slots length = EndThatFits(whole, {start, start}, guest.job) - start;
  if (FirstSlots(whole, length).peak() == Watts(0)) return {};
  return {start, length, true, offset};
}

Slot RunFitter::EndThatFits(const PowerProfile& profile, SlotRange run, const Job& job) {
  const Slot limit = std::min(job.deadline, run.begin + profile.duration());
  if (run.end >= limit) return run.end;
  if (!timeline_.has_capacity()) return limit;
  const StepSeries<Watts> load = LoadFrom(run.begin, profile.stages());
  const std::span<const Run> runs = timeline_.View({run.end, limit}, job.outlet);
  work_ += WorkToRead(runs) + std::ssize(profile.stages());
  Slot slot = run.end;
  for (size_t i = 0; i < runs.size(); ++i) {
    const Slot end = i + 1 < runs.size() ? runs[i + 1].begin : limit;
    for (; slot < end; slot = std::min(end, load.NextChange(slot))) {
      if (Room(runs[i].room).Excess(load.At(slot)) > Watts(0)) return slot;
    }
  }
  return limit;
}

double RunFitter::SlotsToRun(const Guest& guest, const BestEffortRun& run) const {
  if (run.length == WholeProfile(guest, run.offset).duration()) return Count(run.length);
  return Count(run.length) - absl::FDivDuration(run.offset, timebase_.slot_length());
}

}  // namespace gridlevel::detail
