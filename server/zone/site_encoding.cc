#include "server/zone/site_encoding.h"

#include <cmath>

#include "core/model/status_macros.h"
#include "gridlevel/v1/operator.pb.h"
#include "proto/convert.h"
#include "server/storage/stored.pb.h"
#include "server/zone/encoding.h"

namespace gridlevel {
namespace {

std::optional<double> UnlessNan(double value) {
  return std::isnan(value) ? std::nullopt : std::optional(value);
}

absl::Status DamagedSeries() { return Damaged("a series cannot be read"); }

void Encode(const Series& series, stored::Series& out) {
  for (const TimedPoint& point : series.points) {
    const timespec time = absl::ToTimespec(point.time);
    out.add_seconds(time.tv_sec);
    out.add_nanos(static_cast<int32_t>(time.tv_nsec));
    out.add_values(point.value.value_or(NAN));
  }
  if (!series.repetition) return;
  out.set_repeat_days(series.repetition->days);
  out.set_time_zone(series.repetition->time_zone);
  for (const auto& [offset, value] : series.repetition->points) {
    out.add_repeat_seconds(static_cast<int32_t>(absl::ToInt64Seconds(offset)));
    out.add_repeat_values(value.value_or(NAN));
  }
}

absl::StatusOr<Series> Decode(const stored::Series& in) {
  if (in.nanos_size() != in.seconds_size() || in.values_size() != in.seconds_size() ||
      in.repeat_values_size() != in.repeat_seconds_size()) {
    return DamagedSeries();
  }
  Series series;
  for (int i = 0; i < in.seconds_size(); ++i) {
    series.points.push_back({absl::FromUnixSeconds(in.seconds(i)) + absl::Nanoseconds(in.nanos(i)),
                             UnlessNan(in.values(i))});
  }
  if (in.repeat_days() <= 0) return series;
  series.repetition = {in.repeat_days(), in.time_zone()};
  for (int i = 0; i < in.repeat_seconds_size(); ++i) {
    series.repetition->points.push_back(
        {absl::Seconds(in.repeat_seconds(i)), UnlessNan(in.repeat_values(i))});
  }
  return series;
}

}  // namespace

std::string EncodeSeries(const Series& series) {
  stored::Series out;
  Encode(series, out);
  return out.SerializeAsString();
}

absl::StatusOr<Series> DecodeSeries(const std::string& data) {
  stored::Series in;
  if (!in.ParseFromString(data)) return DamagedSeries();
  return Decode(in);
}

std::string EncodeFurtherSeries(const SeriesSet& series) {
  stored::SeriesList list;
  for (const auto& [key, one] : series.all()) {
    if (key.is_zones_own()) continue;
    stored::Series& out = *list.add_series();
    out.set_kind(ToProto(key.kind));
    out.set_circuit(key.circuit);
    out.set_source(key.source);
    Encode(one, out);
  }
  return list.SerializeAsString();
}

absl::Status DecodeFurtherSeries(const std::string& data, const CircuitTree& tree,
                                 SeriesSet& series) {
  stored::SeriesList list;
  if (!list.ParseFromString(data)) return DamagedSeries();
  for (const stored::Series& in : list.series()) {
    const absl::StatusOr<SeriesKind> kind = FromProto(static_cast<v1::SeriesKind>(in.kind()));
    if (!kind.ok() || !tree.Find(in.circuit())) return DamagedSeries();
    GRIDLEVEL_TRY_ASSIGN(Series one, Decode(in));
    series.Set({*kind, in.circuit(), in.source()}, std::move(one));
  }
  return absl::OkStatus();
}

std::string EncodeCircuits(const std::vector<Circuit>& circuits) {
  v1::SetCircuitsRequest out;
  for (const Circuit& circuit : circuits) ToProto(circuit, out.add_circuits());
  return out.SerializeAsString();
}

absl::StatusOr<std::shared_ptr<const CircuitTree>> DecodeCircuits(const std::string& data) {
  v1::SetCircuitsRequest in;
  if (in.ParseFromString(data)) {
    if (auto tree = CircuitTree::Make(FromProto(in.circuits())); tree.ok()) return tree;
  }
  return Damaged("a zone's circuits cannot be read");
}

std::string EncodeMeasured(const std::map<std::string, std::string>& memories) {
  stored::Measured out;
  for (const auto& [circuit, memory] : memories) {
    stored::Measured::Place& place = *out.add_places();
    place.set_circuit(circuit);
    place.set_memory(memory);
  }
  return out.SerializeAsString();
}

std::map<std::string, std::string> DecodeMeasured(const std::string& data) {
  std::map<std::string, std::string> memories;
  stored::Measured in;
  if (!in.ParseFromString(data)) return memories;
  for (const stored::Measured::Place& place : in.places())
    memories[place.circuit()] = place.memory();
  return memories;
}

}  // namespace gridlevel
