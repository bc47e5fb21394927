#include "proto/convert.h"

namespace gridlevel {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;
constexpr int64_t kMaxTimestampSeconds = 253'402'300'799;
constexpr int64_t kMaxDurationSeconds = 315'576'000'000;

static_assert(kReasonCount == v1::Reason_MAX);

}  // namespace

absl::Time FromProto(const google::protobuf::Timestamp& time) {
  const absl::Time whole = absl::FromUnixSeconds(time.seconds());
  if (whole < kAlways || time.seconds() > kMaxTimestampSeconds || time.nanos() < 0 ||
      time.nanos() >= kNanosPerSecond) {
    return absl::InfiniteFuture();
  }
  return time.nanos() == 0 ? whole : whole + absl::Nanoseconds(time.nanos());
}

absl::Duration FromProto(const google::protobuf::Duration& duration) {
  if (duration.seconds() > kMaxDurationSeconds || duration.seconds() < -kMaxDurationSeconds ||
      duration.nanos() >= kNanosPerSecond || duration.nanos() <= -kNanosPerSecond) {
    return absl::InfiniteDuration();
  }
  return absl::Seconds(duration.seconds()) + absl::Nanoseconds(duration.nanos());
}

void ToProto(absl::Time time, google::protobuf::Timestamp* out) {
  const timespec parts = absl::ToTimespec(time);
  out->set_seconds(parts.tv_sec);
  out->set_nanos(static_cast<int32_t>(parts.tv_nsec));
}

void ToProto(absl::Duration duration, google::protobuf::Duration* out) {
  out->set_seconds(absl::IDivDuration(duration, absl::Seconds(1), &duration));
  out->set_nanos(static_cast<int32_t>(absl::ToInt64Nanoseconds(duration)));
}

std::variant<TimedRequest, Rejection> FromProto(const v1::PowerRequest& request) {
  if (!request.has_deadline()) return Rejection{Reason::kMissingField, "deadline is not set"};
  const bool has_stages = !request.stages().empty();
  const int ways =
      int{request.has_duration()} + int{request.has_energy_watt_hours()} + int{has_stages};
  if (ways == 0) {
    return Rejection{Reason::kMissingField,
                     "none of duration, energy_watt_hours and stages is set"};
  }
  if (ways > 1) {
    return Rejection{Reason::kConflictingFields,
                     "set only one of duration, energy_watt_hours and stages"};
  }
  if (has_stages && request.has_power_watts()) {
    return Rejection{Reason::kConflictingFields,
                     "stages have their own power; leave power_watts unset"};
  }
  if (!has_stages && !request.has_power_watts()) {
    return Rejection{Reason::kMissingField, "power_watts is not set"};
  }

  TimedRequest timed{request.has_release() ? FromProto(request.release()) : kAlways,
                     FromProto(request.deadline())};
  timed.best_effort = request.best_effort();
  const Watts power(request.power_watts());
  if (request.has_duration()) timed.stages.push_back({FromProto(request.duration()), power});
  if (request.has_energy_watt_hours()) {
    timed.stages.push_back(StageForEnergy(static_cast<double>(request.energy_watt_hours()), power));
  }
  for (const v1::Stage& stage : request.stages()) {
    timed.stages.push_back({FromProto(stage.duration()), Watts(stage.power_watts())});
  }
  return timed;
}

void ToProto(const TimedRequest& request, v1::PowerRequest* out) {
  if (request.release != kAlways) ToProto(request.release, out->mutable_release());
  ToProto(request.deadline, out->mutable_deadline());
  out->set_best_effort(request.best_effort);
  const auto write = [](const TimedStage& stage, auto* message) {
    ToProto(stage.duration, message->mutable_duration());
    message->set_power_watts(stage.power.value);
  };
  if (request.stages.size() == 1) return write(request.stages[0], out);
  for (const TimedStage& stage : request.stages) write(stage, out->add_stages());
}

TimedSeries FromProto(const SeriesPoints& points) {
  TimedSeries series;
  series.reserve(points.size());
  for (const v1::SeriesPoint& point : points) {
    series.push_back({point.has_time() ? FromProto(point.time()) : kAlways,
                      point.has_value() ? std::optional(point.value()) : std::nullopt});
  }
  return series;
}

void ToProto(const TimedSeries& series, SeriesPoints* out) {
  for (const TimedPoint& point : series) {
    v1::SeriesPoint* message = out->Add();
    if (point.time != kAlways) ToProto(point.time, message->mutable_time());
    if (point.value) message->set_value(*point.value);
  }
}

v1::Objective ToProto(Objective objective) {
  return objective == Objective::kCost ? v1::OBJECTIVE_COST : v1::OBJECTIVE_PEAK;
}

v1::SeriesKind ToProto(SeriesKind kind) {
  return static_cast<v1::SeriesKind>(static_cast<int>(kind) + 1);
}

}  // namespace gridlevel
