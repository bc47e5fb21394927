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
  const std::optional<Phases> phases = PhasesOf(request.phases());
  if (!phases) return Rejection{Reason::kInvalidPower, "each of the phases must be L1, L2 or L3"};
  timed.phases = *phases;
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

std::optional<Phases> PhasesOf(const google::protobuf::RepeatedField<int>& phases) {
  Phases named = phases.empty() ? kAllPhases : 0;
  for (const int phase : phases) {
    if (phase < v1::PHASE_L1 || phase > v1::PHASE_L3) return std::nullopt;
    named |= OnlyPhase(phase);
  }
  return named;
}

void AddPhases(Phases phases, google::protobuf::RepeatedField<int>* out) {
  for (int phase = 1; phase <= kPhaseCount && phases != kAllPhases; ++phase) {
    if ((phases & OnlyPhase(phase)) != 0) out->Add(phase);
  }
}

void ToProto(const TimedRequest& request, v1::PowerRequest* out) {
  if (request.release != kAlways) ToProto(request.release, out->mutable_release());
  ToProto(request.deadline, out->mutable_deadline());
  out->set_best_effort(request.best_effort);
  AddPhases(request.phases, out->mutable_phases());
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

Repetition FromProto(const v1::Repetition& repetition) {
  Repetition result{.days = 0, .time_zone = repetition.time_zone()};
  if (repetition.period() == v1::PERIOD_DAY) result.days = 1;
  if (repetition.period() == v1::PERIOD_WEEK) result.days = 7;
  for (const v1::RepeatingPoint& point : repetition.points()) {
    result.points.push_back({FromProto(point.offset()),
                             point.has_value() ? std::optional(point.value()) : std::nullopt});
  }
  return result;
}

void ToProto(const Repetition& repetition, v1::Repetition* out) {
  out->set_period(repetition.days == 1 ? v1::PERIOD_DAY : v1::PERIOD_WEEK);
  out->set_time_zone(repetition.time_zone);
  for (const auto& [offset, value] : repetition.points) {
    v1::RepeatingPoint* point = out->add_points();
    ToProto(offset, point->mutable_offset());
    if (value) point->set_value(*value);
  }
}

std::vector<Circuit> FromProto(const CircuitMessages& circuits) {
  std::vector<Circuit> result;
  for (const v1::Circuit& in : circuits) {
    Circuit& circuit =
        result.emplace_back(Circuit{.name = in.name(),
                                    .parent = in.parent(),
                                    .base_load = Watts(in.base_load_watts()),
                                    .phases = {in.phases().begin(), in.phases().end()},
                                    .meters = {in.meters().begin(), in.meters().end()},
                                    .measured_by = in.measured_by(),
                                    .fallback_load = Watts(in.fallback_load_watts())});
    if (in.has_capacity_watts()) circuit.fuse.capacity = Watts(in.capacity_watts());
    if (in.has_phase_capacity_watts())
      circuit.fuse.phase_capacity = Watts(in.phase_capacity_watts());
  }
  return result;
}

void ToProto(const Circuit& circuit, v1::Circuit* out) {
  out->set_name(circuit.name);
  out->set_parent(circuit.parent);
  if (circuit.fuse.capacity) out->set_capacity_watts(circuit.fuse.capacity->value);
  if (circuit.fuse.phase_capacity)
    out->set_phase_capacity_watts(circuit.fuse.phase_capacity->value);
  out->set_base_load_watts(circuit.base_load.value);
  out->mutable_phases()->Add(circuit.phases.begin(), circuit.phases.end());
  out->mutable_meters()->Add(circuit.meters.begin(), circuit.meters.end());
  out->set_measured_by(circuit.measured_by);
  out->set_fallback_load_watts(circuit.fallback_load.value);
}

void ToProto(const LimitName& limit, std::string_view meter_id, v1::Limit* out) {
  out->set_circuit(limit.circuit);
  if (limit.of_meter) out->set_meter_id(std::string(meter_id));
  out->set_phase(static_cast<v1::Phase>(limit.phase));
}

LimitName FromProto(const v1::Limit& limit) {
  return {limit.circuit(), limit.phase(), !limit.meter_id().empty()};
}

v1::Objective ToProto(Objective objective) {
  return objective == Objective::kCost ? v1::OBJECTIVE_COST : v1::OBJECTIVE_PEAK;
}

absl::StatusOr<SeriesKind> FromProto(v1::SeriesKind kind) {
  for (const SeriesKind known : kSeriesKinds) {
    if (ToProto(known) == kind) return known;
  }
  return absl::InvalidArgumentError("kind must be the base load, the price or the capacity");
}

v1::SeriesKind ToProto(SeriesKind kind) {
  return static_cast<v1::SeriesKind>(static_cast<int>(kind) + 1);
}

}  // namespace gridlevel
