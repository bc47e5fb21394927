#include "core/model/delivery.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/model/checker.h"
#include "core/model/partial_runs.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

// The job's first slots, within its real stay.
Job Part(const Job& job, const Visit& visit, Slots length) {
  return {job.release, std::min(job.deadline, visit.departure), FirstSlots(job.profile, length),
          job.outlet};
}

// A load that needs more than it asked for goes on at its highest power.
double EnergyNeeded(const Job& job, const Visit& visit) {
  const Slots more = std::max(Slots(0), visit.need - job.duration());
  return FirstSlots(job.profile, visit.need).energy() +
         PowerProfile(more, job.profile.peak()).energy();
}

}  // namespace

absl::StatusOr<Delivery> CheckDelivery(const Problem& problem, std::span<const Visit> visits,
                                       std::span<const Slot> starts, std::span<const Slot> ends) {
  Delivery delivery{.ran = {.grid = problem.grid}};
  for (size_t i = 0; i < problem.jobs.size(); ++i) {
    const Job& job = problem.jobs[i];
    const Slots length = ends[i] - starts[i];
    const Slots most = std::min(job.duration(), visits[i].need);
    if (length < Slots(0) || length > most) {
      return absl::FailedPreconditionError(
          absl::StrCat("job ", i, " runs for ", length.value, " slots, of at most ", most.value));
    }
    const Job ran = Part(job, visits[i], length);
    delivery.asked += job.profile.energy();
    delivery.needed += EnergyNeeded(job, visits[i]);
    delivery.delivered += ran.profile.energy();
    if (length == Slots(0)) {
      ++delivery.empty;
      delivery.waited += ran.window();
      continue;
    }
    ++(length == most ? delivery.full : delivery.cut_short);
    delivery.waited += starts[i] - job.release;
    delivery.ran.jobs.push_back(ran);
    delivery.starts.push_back(starts[i]);
  }
  GRIDLEVEL_TRY(CheckSchedule(delivery.ran, delivery.starts).status());
  return delivery;
}

std::optional<Job> PossiblePart(const Job& job, const Visit& visit) {
  const Slots stay = std::min(job.deadline, visit.departure) - job.release;
  const Job part = Part(job, visit, std::min(stay, visit.need));
  return part.profile.peak() > Watts(0) ? std::optional(part) : std::nullopt;
}

}  // namespace gridlevel
