#include "server/zone/series_set.h"

#include "absl/strings/str_cat.h"
#include "server/zone/limits.h"

namespace gridlevel {

absl::Status CheckZoneSeries(SeriesKind kind, const TimedSeries& series) {
  if (std::ssize(series) > kMaxStoredSeriesPoints) {
    return absl::InvalidArgumentError(absl::StrCat("the series has ", series.size(),
                                                   " points; a zone takes at most ",
                                                   kMaxStoredSeriesPoints));
  }
  return CheckSeries(kind, series);
}

const TimedSeries& SeriesSet::Get(SeriesKind kind) const {
  static const TimedSeries kNone;
  const auto found = by_kind_.find(kind);
  return found == by_kind_.end() ? kNone : found->second;
}

Grid SeriesSet::ToGrid(const ZoneSettings& settings) const {
  Grid grid{settings.objective, settings.cost};
  for (const auto& [kind, series] : by_kind_) SetSeries(kind, series, settings.timebase(), grid);
  return grid;
}

}  // namespace gridlevel
