#include "core/model/job.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace gridlevel {

void PowerProfile::Append(Stage stage) {
  duration_ += stage.duration;
  if (!stages_.empty() && stages_.back().power == stage.power) {
    stages_.back().duration += stage.duration;
  } else {
    stages_.push_back(stage);
  }
}

Watts PowerProfile::peak() const {
  Watts highest;
  for (const Stage& stage : stages_) highest = std::max(highest, stage.power);
  return highest;
}

double PowerProfile::energy() const {
  double sum = 0;
  for (const Stage& stage : stages_) {
    sum += static_cast<double>(stage.duration.value) * static_cast<double>(stage.power.value);
  }
  return sum;
}

std::optional<Rejection> CheckJob(const Job& job) {
  for (const Slot time : {job.release, job.deadline}) {
    if (time > kMaxSlot || time.value < -kMaxSlot.value) {
      return Rejection{
          Reason::kInvalidTime,
          absl::StrCat("slot ", time.value, " is beyond the limit of ", kMaxSlot.value)};
    }
  }
  if (job.profile.stages().empty()) return Rejection{Reason::kMissingField, "no duration is given"};
  const Watts peak = job.profile.peak();
  for (const Stage& stage : job.profile.stages()) {
    if (stage.duration <= Slots(0) || stage.duration > kMaxWindow) {
      return Rejection{Reason::kInvalidDuration,
                       absl::StrCat("the duration must be 1 to ", kMaxWindow.value, " slots, not ",
                                    stage.duration.value)};
    }
    if (auto rejection = CheckStagePower(stage.power, peak)) return rejection;
  }
  if (job.window() > kMaxWindow) {
    return Rejection{Reason::kWindowTooLong,
                     absl::StrCat("the window has ", job.window().value, " slots; the limit is ",
                                  kMaxWindow.value)};
  }
  if (job.duration() > job.window()) {
    return Rejection{
        Reason::kWindowTooShort,
        absl::StrCat("the duration of ", job.duration().value, " slots does not fit the window [",
                     job.release.value, ", ", job.deadline.value, ")"),
        job.release + job.duration()};
  }
  return std::nullopt;
}

std::optional<Rejection> CheckStagePower(Watts power, Watts profile_peak) {
  if (power >= Watts(0) && power <= kMaxPower && profile_peak > Watts(0)) return std::nullopt;
  return Rejection{
      Reason::kInvalidPower,
      absl::StrCat("the power must be above 0 W and at most 100 GW, not ", power.value, " W")};
}

}  // namespace gridlevel
