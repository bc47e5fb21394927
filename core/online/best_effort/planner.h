// Serves best-effort jobs, under every policy, in the room that ordinary jobs leave.
//
// A job waits, with a planned run if there is room for one. When the slot of its best start
// (start_choice.h) closes, its run becomes firm: as much of what it asked for as fits. Whatever
// happens:
//  - a run lies inside its window, and only a firm one takes room from ordinary jobs;
//  - no run is planned, made firm or lengthened over the capacity;
//  - a firm run keeps its start, and never gets an earlier end;
//  - jobs are offered room in the order in which they become urgent, so once a job is, none that
//    comes later takes room that it could use and would hear of, unless that one is firm at once.
//
// Not thread-safe.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_PLANNER_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_PLANNER_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "core/model/ending.h"
#include "core/online/best_effort/guest.h"
#include "core/online/best_effort/kept_room.h"
#include "core/online/best_effort/lines.h"
#include "core/online/best_effort/outlook.h"
#include "core/online/best_effort/run_fitter.h"
#include "core/online/best_effort/start_choice.h"
#include "core/online/best_effort/usual_peak.h"
#include "core/online/policy.h"

namespace gridlevel::detail {

class BestEffortPlanner {
 public:
  struct Change {
    JobId id;
    BestEffortRun run;
  };

  // All three are the scheduler's.
  BestEffortPlanner(Plan& plan, const std::unique_ptr<Policy>& policy,
                    const SchedulerOptions& options);

  // Call it whenever time has passed. Jobs whose run or window has ended leave by themselves.
  void SetNow(Slot current, absl::Duration into_slot = {});
  // Tells whether a job's meter would hear now of a firm or longer run. Without it, all would.
  void SetPresence(std::function<bool(JobId)> is_present) { is_present_ = std::move(is_present); }

  // Returns its first run.
  BestEffortRun Submit(JobId id, const BestEffortRequest& request);
  // Each books a run whether it fits or not. Restoring, in the order of arrival and before any
  // other job comes, moves nothing. For a reported run, which is firm, others make way.
  void Restore(JobId id, const BestEffortRequest& request, const BestEffortRun& run);
  void BookReported(JobId id, const BestEffortRequest& request, const BestEffortRun& run);
  // Each frees the job's room, if it is still here. From an end, the planner learns.
  void Remove(JobId id);
  void End(JobId id, Ending ending, Slot end);
  // For an ordinary job that would replace this one: `book` runs without this one's room. If it
  // succeeds, this one is removed, and no other job moves.
  bool GiveRoomTo(JobId id, absl::FunctionRef<bool()> book);

  // The next TakeChanges() plans the first waiting jobs again, and starts those that can.
  void Reconsider();
  // The same for as many as when a slot closes, after a change that may concern them all.
  void ReconsiderAll();
  void NoteReturn() {
    if (std::exchange(held_back_, false)) Reconsider();
  }
  // Ordinary jobs may have moved, which is for the next decision to see.
  void NoteMoves() {
    if (std::exchange(is_asleep_, false)) next_decision_ = plan_.first_open();
  }

  // As a Policy's.
  Slot NextDecision() const;
  void Decide();

  // Call it after every change to the scheduler. It fits the runs to the room that is left, and
  // returns those that differ from the last report, in a deterministic order.
  std::vector<Change> TakeChanges();

  // The waiting job with the earliest release.
  std::optional<JobId> LongestWaiting() const;
  // What the timeline holds as load, while the firm runs only take room.
  StepSeries<Watts> LikelyLoad() const;
  // None if the job is not here.
  std::optional<BestEffortRun> RunOf(JobId id) const;
  size_t size() const { return guests_.size(); }
  int64_t work() const { return work_ + fitter_.work() + outlook_.work() + choice_.work(); }

  // What has been learned. It is empty until a job has ended, and ignored if it cannot be read.
  std::string SaveMemory() const;
  void RestoreMemory(std::string_view memory);

 private:
  int64_t DayOf(Slot slot) const;
  Statement StatementOf(const Guest& guest) const;
  Guest& Enter(JobId id, const BestEffortRequest& request);
  void SetRun(JobId id, Guest& guest, const BestEffortRun& run);
  void Learn(const Guest& guest, Slot end, std::optional<Ending> ending);
  void TellPolicy(JobId id, const Guest& guest);
  void Drop(JobId id);
  // Firm load has come or gone, so ordinary jobs may have to move, or be able to.
  void MakeWayIn(SlotRange range);

  // The outlook is up to date, and the timeline without the likely load, only between these.
  void OpenOutlook();
  void CloseOutlook();
  void ReadTimeline() { outlook_.Read(plan_.timeline(), {current_, last_deadline_}); }
  void Expect(Guest& guest);

  // In passes.cc. In a pass over the line, runs that begin before `firm_before` become firm.
  struct Pass {
    Slot soonest;
    Slot firm_before;
  };
  bool WouldHear(JobId id);
  void PlanWaiting(Pass pass, int64_t budget, bool all_due);
  void PlanOne(JobId id, Pass pass, bool chooses, bool may_start);
  BestEffortRun FirmRunFrom(const Guest& guest, Slot start);
  bool HasRoomIn(const Guest& guest, Slot slot);
  bool IsInTheWay(const Guest& guest, const BestEffortRun& run) const;
  Slot NextChangeOfRoom(Outlet outlet, SlotRange range);
  void Lengthen(int64_t budget);
  void GiveWay();
  void ScheduleNextLook(Slot slot, Slots rest);

  Plan& plan_;
  const std::unique_ptr<Policy>& policy_;
  const SchedulerOptions& options_;
  std::function<bool(JobId)> is_present_;
  Slot current_;
  absl::Duration into_slot_;

  std::map<JobId, Guest> guests_;
  Lines lines_;
  std::vector<JobId> changed_;
  int64_t arrivals_ = 0;
  Slot last_deadline_;
  KeptRoom kept_room_{plan_.timeline()};

  Habits habits_;
  UsualPeak usual_peak_;
  RunFitter fitter_;
  Outlook outlook_;
  StartChoice choice_;
  bool outlook_is_stale_ = true;
  PowerProfile published_;  // The likely load that the timeline holds,
  Slot published_from_;     // and from when.

  int64_t budget_to_reconsider_ = 0;
  bool held_back_ = false;         // A meter that would not hear has been left out.
  bool urgent_unreached_ = false;  // The last pass ended at an urgent job that has room.
  bool is_asleep_ = false;         // No job has a start in view.
  int64_t timeline_work_seen_ = 0;
  Slot first_open_seen_;
  Slot next_decision_ = kEndOfTime;
  int64_t work_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_PLANNER_H_
