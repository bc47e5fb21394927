// The series of a zone and its circuits in clock time, and the grid that they make.

#ifndef GRIDLEVEL_SERVER_ZONE_SERIES_SET_H_
#define GRIDLEVEL_SERVER_ZONE_SERIES_SET_H_

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "core/model/series_edits.h"
#include "core/model/wiring.h"
#include "server/zone/settings.h"

namespace gridlevel {

struct SeriesKey {
  SeriesKey(SeriesKind of_kind, std::string of_circuit = {}, std::string of_source = {})
      : kind(of_kind), circuit(std::move(of_circuit)), source(std::move(of_source)) {}
  friend auto operator<=>(const SeriesKey&, const SeriesKey&) = default;

  // Those that are not are called further series.
  bool is_zones_own() const { return circuit.empty() && source.empty(); }

  SeriesKind kind;
  std::string circuit;
  std::string source;
};

struct Series {
  friend bool operator==(const Series&, const Series&) = default;

  bool empty() const { return points.empty() && !repetition; }

  TimedSeries points;
  std::optional<Repetition> repetition;  // See WithRepetition().
};

// As SetSeriesRequest explains it.
struct SeriesEdit {
  std::optional<Repetition> repetition;
  bool keep_rest = false;
  std::optional<TimeRange> range;
};

class SeriesSet {
 public:
  // Empty if it was never set.
  const Series& Get(const SeriesKey& key) const;
  const std::map<SeriesKey, Series>& all() const { return by_key_; }

  // What the series would become, or why the zone does not take that.
  absl::StatusOr<Series> Edited(const SeriesKey& key, TimedSeries points,
                                const SeriesEdit& edit) const;
  void Set(const SeriesKey& key, Series series);

  // Repetitions are unrolled over `range`. Every series' circuit must be in the tree.
  Grid ToGrid(const ZoneSettings& settings, std::shared_ptr<const CircuitTree> tree,
              TimeRange range) const;

 private:
  absl::Status CheckTotals(const SeriesKey& key, const Series& series) const;

  std::map<SeriesKey, Series> by_key_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SERIES_SET_H_
