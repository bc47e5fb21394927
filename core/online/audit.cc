#include "core/online/audit.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/model/invariant.h"
#include "core/model/problem.h"
#include "core/model/room.h"
#include "core/model/status_macros.h"
#include "core/online/other_starts.h"
#include "core/online/scheduler_impl.h"

namespace gridlevel {
namespace {

struct FullCost {
  double sum = 0;
  double magnitude = 0;
};

bool DiffersBy(double predicted, const FullCost& before, const FullCost& after) {
  return IsSameChange(predicted, before.sum, after.sum, before.magnitude + after.magnitude);
}

Slot EndOfRun(std::span<const Run> runs, size_t index, Slot end) {
  return index + 1 < runs.size() ? runs[index + 1].begin : end;
}

// What a policy minimizes, so with the expected load; and with `extra` load on top.
FullCost CostOf(std::span<const Run> runs, SlotRange range, const CostModel& model,
                const StepSeries<Watts>& extra = {}) {
  const double price_factor = model.PriceFactor();
  FullCost cost;
  for (size_t i = 0; i < runs.size(); ++i) {
    const Slot end = EndOfRun(runs, i, range.end);
    for (Slot slot = std::max(range.begin, runs[i].begin); slot < end;) {
      const Slot next = std::min(end, extra.NextChange(slot));
      const auto slots = static_cast<double>((next - slot).value);
      const double load = runs[i].load + static_cast<double>(extra.At(slot).value);
      const double flatness = model.Flatness(load + runs[i].expected);
      const double bill = price_factor * runs[i].price * load;
      cost.sum += slots * (flatness + bill);
      cost.magnitude += slots * (flatness + std::abs(bill));
      slot = next;
    }
  }
  return cost;
}

absl::Status Disagreement(const auto&... parts) {
  return absl::InternalError(absl::StrCat("the scheduler and its caller disagree: ", parts...));
}

absl::Status CheckMovableJobs(const Plan& plan, std::span<const BookedJob> jobs) {
  int64_t movable = 0;
  for (const auto& [id, job, start, is_movable, other_start, best_effort] : jobs) {
    if (!is_movable) continue;
    ++movable;
    if (!plan.IsWaiting(id)) return Disagreement("job ", id, " is movable only to the caller");
    const PlannedJob& planned = plan.job(id);
    if (planned.start != start || planned.reported_start != start) {
      return Disagreement("job ", id, " starts at ", planned.start.value, " and at ", start.value);
    }
    // The scheduler leaves out the slots that were closed on arrival.
    const bool same_window = planned.deadline == job->deadline &&
                             plan.earliest_start(id) == std::max(plan.first_open(), job->release);
    const bool same_outlet = plan.grid().wiring == nullptr || plan.outlet(id) == job->outlet;
    if (!same_window || !same_outlet ||
        !std::ranges::equal(plan.stages(id), job->profile.stages())) {
      return Disagreement("job ", id, " has other contents");
    }
  }
  const int64_t held =
      std::ranges::count_if(plan.tickets(), [&](Ticket ticket) { return plan.IsWaiting(ticket); });
  if (held != movable) return Disagreement(held, " and ", movable, " jobs are movable");
  return absl::OkStatus();
}

StepSeries<Watts> LoadOf(std::span<const BookedJob> jobs, const auto& counts) {
  std::vector<Job> counted;
  Schedule starts;
  for (const BookedJob& booked : jobs) {
    if (!counts(booked)) continue;
    counted.push_back(*booked.job);
    starts.push_back(booked.start);
  }
  return ScheduledLoad(counted, starts);
}

// A job with two starts needs the higher of its two loads in each slot.
StepSeries<Watts> ExtraLoadOf(std::span<const BookedJob> jobs) {
  StepSeries<Watts> sum;
  for (const BookedJob& booked : jobs) {
    if (!booked.other_start) continue;
    const StepSeries<Watts> here = ScheduledLoad({booked.job, 1}, {&booked.start, 1});
    const StepSeries<Watts> there = ScheduledLoad({booked.job, 1}, {&*booked.other_start, 1});
    StepSeries<Watts> extra;
    for (Slot slot = *booked.other_start; slot < kEndOfTime;
         slot = std::min(here.NextChange(slot), there.NextChange(slot))) {
      extra.Append(slot, std::max(here.At(slot), there.At(slot)) - here.At(slot));
    }
    sum = sum + extra;
  }
  return sum;
}

absl::Status CheckLoad(Plan& plan, std::span<const BookedJob> jobs, const StepSeries<Watts>& likely,
                       Slot from) {
  const StepSeries<Watts> all =
      LoadOf(jobs, [](const BookedJob&) { return true; }) + ExtraLoadOf(jobs);
  const StepSeries<Watts> decided =
      likely + LoadOf(jobs, [&](const BookedJob& booked) {
        return booked.movable ? !plan.job(booked.id).undecided : !booked.best_effort;
      });
  Timeline timeline = plan.timeline();  // Viewing a timeline rearranges it.
  const Grid& grid = timeline.grid();
  from = std::max(from, timeline.begin());
  const std::span<const Run> runs = timeline.View({from, kEndOfTime});
  for (size_t i = 0; i < runs.size(); ++i) {
    const Slot end = EndOfRun(runs, i, kEndOfTime);
    for (Slot slot = std::max(from, runs[i].begin); slot < end;) {
      const Watts room = RoomIn(grid, slot).After(all.At(slot)).left();
      const auto load = static_cast<double>((grid.base_load.At(slot) + decided.At(slot)).value);
      if (runs[i].room != room || runs[i].load != load) {
        return Disagreement("slot ", slot.value, " has ", runs[i].room.value, " and ", room.value,
                            " W of room, under ", runs[i].load, " and ", load, " W of load");
      }
      slot = std::min({grid.NextChange(slot), all.NextChange(slot), decided.NextChange(slot)});
    }
  }
  return absl::OkStatus();
}

absl::Status CheckCircuits(Plan& plan, std::span<const BookedJob> jobs, Slot from) {
  const Wiring* wiring = plan.grid().wiring.get();
  if (wiring == nullptr) return absl::OkStatus();
  std::map<detail::LimitId, SeriesSum> sums;
  for (const detail::LimitId limit : plan.timeline().circuits()->Loaded()) sums[limit];
  for (const BookedJob& booked : jobs) {
    const StepSeries<Watts> load =
        ScheduledLoad({booked.job, 1}, {&booked.start, 1}) + ExtraLoadOf({&booked, 1});
    for (const auto [limit, weight] : wiring->PathOf(booked.job->outlet))
      sums[limit].Add(load, weight);
  }
  from = std::max(from, plan.timeline().begin());
  for (auto& [limit, sum] : sums) {
    const StepSeries<Watts> counted = std::move(sum).Total();
    SeriesReader held = plan.timeline().circuits()->LoadOn(limit, from);
    for (Slot slot = from; slot < kEndOfTime;
         slot = std::min(held.next_change(), counted.NextChange(slot))) {
      held.MoveTo(slot);
      if (held.value() == counted.At(slot)) continue;
      return Disagreement("in slot ", slot.value, " there is other load under ",
                          LimitText(wiring->NameOf(limit)));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status detail::SchedulerAudit::CheckAgreement(const Scheduler& scheduler,
                                                    std::span<const BookedJob> jobs, Slot from) {
  GRIDLEVEL_TRY(CheckMovableJobs(scheduler.impl_->plan, jobs));
  GRIDLEVEL_TRY(CheckCircuits(scheduler.impl_->plan, jobs, from));
  return CheckLoad(scheduler.impl_->plan, jobs, scheduler.best_effort().LikelyLoad(), from);
}

bool AddsCost(std::span<const Run> runs, SlotRange range, const CostModel& model, Stages stages,
              Slot start, double predicted) {
  const StepSeries<Watts> job = detail::LoadFrom(start, stages);
  return DiffersBy(predicted, CostOf(runs, range, model), CostOf(runs, range, model, job));
}

bool ChangedCost(Plan& plan, std::span<const Move> before, double predicted) {
  Timeline present = plan.timeline();
  Timeline past = present;
  SlotRange range{plan.first_open(), plan.first_open()};
  for (const auto [id, start] : before) {
    past.Remove(plan.stages(id), plan.job(id).start, Claim::kDecided);
    past.Add(plan.stages(id), start, Claim::kDecided);
    range.end = std::max(range.end, plan.job(id).deadline);
  }
  const CostModel& model = plan.grid().cost;
  return DiffersBy(predicted, CostOf(past.View(range), range, model),
                   CostOf(present.View(range), range, model));
}

}  // namespace gridlevel
