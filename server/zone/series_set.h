// The series of a zone in clock time, as they were set, and the grid that they make.

#ifndef GRIDLEVEL_SERVER_ZONE_SERIES_SET_H_
#define GRIDLEVEL_SERVER_ZONE_SERIES_SET_H_

#include <map>
#include <utility>

#include "absl/status/status.h"
#include "core/model/timed_series.h"
#include "server/zone/settings.h"

namespace gridlevel {

// Whether a zone takes this series.
absl::Status CheckZoneSeries(SeriesKind kind, const TimedSeries& series);

class SeriesSet {
 public:
  // Empty if it was never set.
  const TimedSeries& Get(SeriesKind kind) const;
  void Set(SeriesKind kind, TimedSeries series) { by_kind_[kind] = std::move(series); }

  Grid ToGrid(const ZoneSettings& settings) const;

 private:
  std::map<SeriesKind, TimedSeries> by_kind_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SERIES_SET_H_
