// Between the wire's messages and the core's types.

#ifndef GRIDLEVEL_PROTO_CONVERT_H_
#define GRIDLEVEL_PROTO_CONVERT_H_

#include <variant>
#include <vector>

#include "absl/time/time.h"
#include "core/model/circuit_tree.h"
#include "core/model/grid.h"
#include "core/model/input_limits.h"
#include "core/model/series_edits.h"
#include "core/model/timed_request.h"
#include "core/model/timed_series.h"
#include "gridlevel/v1/booking.pb.h"
#include "gridlevel/v1/zone.pb.h"

namespace gridlevel {

// A malformed or out-of-range value becomes infinite, which every later check refuses.
absl::Time FromProto(const google::protobuf::Timestamp& time);
absl::Duration FromProto(const google::protobuf::Duration& duration);
void ToProto(absl::Time time, google::protobuf::Timestamp* out);
void ToProto(absl::Duration duration, google::protobuf::Duration* out);

// Checks only that the right fields are set; ToJob() judges their values. Neither touches the ids.
std::variant<TimedRequest, Rejection> FromProto(const v1::PowerRequest& request);
void ToProto(const TimedRequest& request, v1::PowerRequest* out);

// Adds none for all three.
// Nothing if one of them is no phase.
std::optional<Phases> PhasesOf(const google::protobuf::RepeatedField<int>& phases);
void AddPhases(Phases phases, google::protobuf::RepeatedField<int>* out);

using SeriesPoints = google::protobuf::RepeatedPtrField<v1::SeriesPoint>;
TimedSeries FromProto(const SeriesPoints& points);
void ToProto(const TimedSeries& series, SeriesPoints* out);

Repetition FromProto(const v1::Repetition& repetition);
void ToProto(const Repetition& repetition, v1::Repetition* out);

using CircuitMessages = google::protobuf::RepeatedPtrField<v1::Circuit>;
std::vector<Circuit> FromProto(const CircuitMessages& circuits);
void ToProto(const Circuit& circuit, v1::Circuit* out);

// `meter_id` is needed only for a meter's own limit.
void ToProto(const LimitName& limit, std::string_view meter_id, v1::Limit* out);
LimitName FromProto(const v1::Limit& limit);

v1::Objective ToProto(Objective objective);
v1::SeriesKind ToProto(SeriesKind kind);
absl::StatusOr<SeriesKind> FromProto(v1::SeriesKind kind);

}  // namespace gridlevel

#endif  // GRIDLEVEL_PROTO_CONVERT_H_
