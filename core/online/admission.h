// Gives a new job its first start, making room if it must, or says why there is none.

#ifndef GRIDLEVEL_CORE_ONLINE_ADMISSION_H_
#define GRIDLEVEL_CORE_ONLINE_ADMISSION_H_

#include <cstdint>
#include <optional>
#include <variant>

#include "core/online/capacity.h"
#include "core/online/plan.h"
#include "core/online/policy.h"

namespace gridlevel {

class Admission {
 public:
  explicit Admission(Plan& plan) : plan_(plan) {}

  // The job must not be on the timeline, and is not put there. Others move only if it gets a start.
  // `now` is the earliest slot that has not begun.
  std::variant<Slot, Rejection> FindStart(const Job& job, Slot now, Policy::FirstStart wanted);

 private:
  std::optional<Slot> StartThatFits(const Job& job, Slot soonest, Policy::FirstStart wanted);
  std::variant<Slot, Rejection> MakeRoomOrReject(const Job& job, Slot soonest,
                                                 const Effort& effort);

  Plan& plan_;
  Slot counted_slot_;
  int64_t work_in_slot_ = 0;  // Spent on making room while `counted_slot_` was the first open one.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_ADMISSION_H_
