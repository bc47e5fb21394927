#include "client/bridges/common/zone_series.h"

#include "client/operator/client.h"
#include "core/model/status_macros.h"
#include "proto/convert.h"

namespace gridlevel::bridge {
namespace {

// A stop waits for the call under way.
constexpr absl::Duration kSeriesTimeout = absl::Seconds(8);

template <typename Request>
auto CallAbout(const ZoneSeries& series, Request request)
    -> decltype(OperatorClient::Open({})->Call(request)) {
  request.set_zone(series.zone);
  request.set_kind(ToProto(series.kind));
  request.set_circuit(series.circuit);
  request.set_source(series.source);
  // Anew each time, which takes up renewed credentials.
  GRIDLEVEL_TRY_ASSIGN(const OperatorClient client, OperatorClient::Open(series.controller));
  return client.WithTimeout(kSeriesTimeout).Call(request);
}

}  // namespace

absl::StatusOr<TimedSeries> ZoneSeries::Get() const {
  GRIDLEVEL_TRY_ASSIGN(const v1::GetSeriesResponse response,
                       CallAbout(*this, v1::GetSeriesRequest()));
  return WithEnd(kind, FromProto(response.points()));
}

absl::Status ZoneSeries::Add(const TimedSeries& points) const {
  v1::SetSeriesRequest request;
  request.set_keep_rest(true);
  ToProto(points, request.mutable_points());
  return CallAbout(*this, request).status();
}

absl::Status ZoneSeries::ReplaceFrom(absl::Time begin, const TimedSeries& points) const {
  v1::SetSeriesRequest request;
  ToProto(begin, request.mutable_begin());
  ToProto(points, request.mutable_points());
  return CallAbout(*this, request).status();
}

}  // namespace gridlevel::bridge
