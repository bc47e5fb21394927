#include "core/model/timed_request.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/model/input_limits.h"
#include "core/text/quantities.h"

namespace gridlevel {
namespace {

std::string ExplainShortWindow(const TimedRequest& request, const Job& job,
                               const Timebase& timebase) {
  const absl::Duration window = request.deadline - request.release;
  if (window <= absl::ZeroDuration()) return "the deadline is not after the release";
  if (request.duration() > window) {
    return absl::StrCat("the duration of ", DurationText(request.duration()),
                        " is longer than the window of ", DurationText(window));
  }
  return absl::StrCat("the duration of ", DurationText(request.duration()), " needs ",
                      job.duration().value, " slots of ", DurationText(timebase.slot_length()),
                      ", and the window of ", DurationText(window), " holds ",
                      std::max<int64_t>(0, job.window().value), " whole ones");
}

}  // namespace

std::optional<Rejection> CheckStages(const TimedStages& stages, const Timebase& timebase) {
  if (stages.empty()) return Rejection{Reason::kMissingField, "no duration is given"};
  if (stages.size() > kMaxStages) {
    return Rejection{Reason::kInvalidDuration, absl::StrCat("the profile has ", stages.size(),
                                                            " stages; the limit is ", kMaxStages)};
  }
  const Watts peak = std::ranges::max(stages, {}, &TimedStage::power).power;
  for (const TimedStage& stage : stages) {
    if (auto rejection = CheckStagePower(stage.power, peak)) return rejection;
    if (stage.duration <= absl::ZeroDuration() || stage.duration > timebase.Length(kMaxWindow)) {
      return Rejection{
          Reason::kInvalidDuration,
          absl::StrCat("the duration must be above zero and at most ", kMaxWindow.value,
                       " slots, not ", DurationText(stage.duration))};
    }
  }
  return std::nullopt;
}

PowerProfile ToProfile(const TimedStages& stages, const Timebase& timebase) {
  if (stages.size() == 1) return {timebase.Ceil(stages[0].duration), stages[0].power};
  const absl::Duration slot_length = timebase.slot_length();
  PowerProfile profile;
  absl::Duration filled;  // Of the slot being averaged.
  double joules = 0;
  const auto close_slot = [&] {
    const double mean = joules / absl::ToDoubleSeconds(filled);
    profile.Append({Slots(1), Watts(std::llround(std::ceil(mean * (1 - 1e-14))))});
    filled = absl::ZeroDuration();
    joules = 0;
  };
  for (const TimedStage& stage : stages) {
    absl::Duration left = stage.duration;
    while (left > absl::ZeroDuration()) {
      if (filled == absl::ZeroDuration() && left >= slot_length) {
        profile.Append({Slots(absl::IDivDuration(left, slot_length, &left)), stage.power});
        continue;
      }
      const absl::Duration part = std::min(left, slot_length - filled);
      joules += absl::ToDoubleSeconds(part) * static_cast<double>(stage.power.value);
      filled += part;
      left -= part;
      if (filled == slot_length) close_slot();
    }
  }
  if (filled > absl::ZeroDuration()) close_slot();
  return profile;
}

absl::Duration TimedRequest::duration() const {
  absl::Duration sum;
  for (const TimedStage& stage : stages) sum += stage.duration;
  return sum;
}

TimedStage StageForEnergy(double watt_hours, Watts power) {
  // ToJob names a bad power before a bad duration.
  if (power <= Watts(0) || std::isnan(watt_hours)) return {absl::ZeroDuration(), power};
  const double milliseconds = watt_hours * 3.6e6 / static_cast<double>(power.value);
  return {absl::Milliseconds(std::ceil(milliseconds * (1 - 1e-12))), power};
}

std::variant<Job, Rejection> ToJob(const TimedRequest& request, const Timebase& timebase) {
  for (const absl::Time time : {request.release, request.deadline}) {
    if (time < kAlways || time >= kForEver) {
      return Rejection{Reason::kInvalidTime, "times must lie in the years 1 to 9998"};
    }
  }
  if (auto rejection = CheckStages(request.stages, timebase)) return *std::move(rejection);
  Job job{timebase.Ceil(request.release), timebase.Floor(request.deadline),
          ToProfile(request.stages, timebase)};
  std::optional<Rejection> rejection = CheckJob(job);
  if (!rejection) return job;
  if (rejection->reason == Reason::kWindowTooShort) {
    if (request.best_effort && request.deadline > request.release) {
      job.deadline = std::max(job.deadline, job.release);
      return job;
    }
    rejection->message = ExplainShortWindow(request, job, timebase);
  }
  return *std::move(rejection);
}

}  // namespace gridlevel
