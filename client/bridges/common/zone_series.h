// One series of a zone, which a bridge feeds. That takes an operator's identity. The calls block
// for up to some seconds, so they are not for the loop's thread.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_ZONE_SERIES_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_ZONE_SERIES_H_

#include <string>

#include "absl/status/statusor.h"
#include "client/meter/endpoint.h"
#include "core/model/timed_series.h"

namespace gridlevel::bridge {

struct ZoneSeries {
  // The dated values, with their end spelt out.
  absl::StatusOr<TimedSeries> Get() const;
  // Keeps the old values wherever `points` give none.
  absl::Status Add(const TimedSeries& points) const;
  // Changes nothing before `begin`.
  absl::Status ReplaceFrom(absl::Time begin, const TimedSeries& points) const;

  Endpoint controller;
  std::string zone;
  SeriesKind kind;
  std::string circuit;
  std::string source;
};

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_ZONE_SERIES_H_
