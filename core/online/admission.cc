#include "core/online/admission.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

namespace gridlevel {
namespace {

// Past this much searching for room in one slot, a full zone searches less and answers faster.
constexpr int64_t kRoomWorkPerSlot = 8'000'000;

// The limit that the job would pass by most, where it would pass them all by least.
LimitName LimitInTheWay(Plan& plan, const Job& job, Slot soonest) {
  if (plan.grid().wiring == nullptr) return {};
  const Stages stages = job.profile.stages();
  const Slot start =
      plan.finder().LeastOverload(stages, soonest, job.latest_start(), job.outlet).start;
  detail::LimitId worst = detail::kZoneLimit;
  Watts most;
  for (const detail::Draw draw : plan.timeline().PathOf(job.outlet)) {
    Slot slot = start;
    for (const Stage& stage : stages) {
      const Watts excess =
          plan.timeline().LeastRoom(draw, {slot, slot + stage.duration}).Excess(stage.power);
      slot += stage.duration;
      if (excess <= most) continue;
      most = excess;
      worst = draw.limit;
    }
  }
  return plan.grid().wiring->NameOf(worst);
}

}  // namespace

std::variant<Slot, Rejection> Admission::FindStart(const Job& job, Slot now,
                                                   Policy::FirstStart wanted) {
  const Slot open = plan_.first_open();
  plan_.finder().BeginStep();
  // The slot that has begun is kept, since a best-effort run can still start in it.
  plan_.timeline().ForgetBefore(std::min(now, open) - Slots(1));
  const Slot soonest = std::max(job.release, plan_.timeline().begin() + Slots(1));
  // Without a capacity, most policies need no search.
  if (!plan_.timeline().has_capacity() && std::max(soonest, open) <= job.latest_start()) {
    if (wanted == Policy::FirstStart::kEarliest) return soonest;
    if (wanted == Policy::FirstStart::kPlaceholder) return job.latest_start();
  }
  if (const std::optional<Slot> start = StartThatFits(job, soonest, wanted)) return *start;

  if (std::exchange(counted_slot_, open) != open) work_in_slot_ = 0;
  const Effort& effort = work_in_slot_ < kRoomWorkPerSlot ? kEffortForRequest : kEffortInFlood;
  const int64_t work_before = plan_.finder().work();
  auto answer = MakeRoomOrReject(job, soonest, effort);
  work_in_slot_ += plan_.finder().work() - work_before;
  return answer;
}

std::optional<Slot> Admission::StartThatFits(const Job& job, Slot soonest,
                                             Policy::FirstStart wanted) {
  const Slot first = std::max(soonest, plan_.first_open());
  const Slot last = job.latest_start();
  const Stages stages = job.profile.stages();
  StartFinder& finder = plan_.finder();
  if (wanted == Policy::FirstStart::kEarliest)
    return finder.FirstFit(stages, soonest, last, job.outlet);
  if (wanted == Policy::FirstStart::kPlaceholder)
    return finder.LastFit(stages, first, last, job.outlet);
  if (first > last) return std::nullopt;
  const Offer offer = finder.Best(stages, first, last, job.outlet);
  if (offer.overload > 0) return std::nullopt;
  return offer.start;
}

std::variant<Slot, Rejection> Admission::MakeRoomOrReject(const Job& job, Slot soonest,
                                                          const Effort& effort) {
  const Slot open = plan_.first_open();
  const Slot last = job.latest_start();
  const Stages stages = job.profile.stages();
  StartFinder& finder = plan_.finder();
  const Job rest = {std::max(soonest, open), job.deadline, job.profile, job.outlet};
  std::optional<Slot> start;
  if (rest.release <= last) start = MakeRoom(plan_, rest, effort);
  if (!start) start = finder.LastFit(stages, soonest, std::min(last, open - Slots(1)), job.outlet);
  if (start) return *start;

  std::optional<Slot> deadline = EarliestDeadline(plan_, rest, effort);
  if (const auto firm = finder.FirstFit(stages, soonest, open - Slots(1), job.outlet)) {
    deadline = *firm + job.duration();
  }
  if (soonest > last) {
    return Rejection{Reason::kTooLate,
                     "too little time is left before the deadline for the whole duration",
                     deadline};
  }
  LimitName limit = LimitInTheWay(plan_, job, soonest);
  std::string message = limit == LimitName() ? "the capacity" : LimitText(limit);
  message += deadline ? " leaves no room for it before the deadline"
                      : " leaves no room for it at any time";
  return Rejection{Reason::kCapacity, std::move(message), deadline, std::move(limit)};
}

}  // namespace gridlevel
