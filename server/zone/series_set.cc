#include "server/zone/series_set.h"

#include "absl/strings/str_cat.h"
#include "core/model/series_math.h"
#include "core/model/status_macros.h"
#include "server/zone/limits.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

absl::Status CheckAtMost(int64_t count, int limit, const char* subject, const char* things) {
  if (count <= limit) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(subject, " ", count, " ", things, "; a zone takes at most ", limit));
}

absl::Status CheckKey(const SeriesKey& key) {
  if (key.kind == SeriesKind::kPrice && !key.circuit.empty())
    return absl::InvalidArgumentError("prices are those of the whole zone, and not of a circuit");
  if (key.source.empty()) return absl::OkStatus();
  if (key.kind != SeriesKind::kCapacity)
    return absl::InvalidArgumentError("only a capacity has sources");
  const std::optional<Rejection> invalid = CheckId("the source", key.source);
  return invalid ? absl::InvalidArgumentError(invalid->message) : absl::OkStatus();
}

absl::Status CheckEdit(SeriesKind kind, const TimedSeries& points, const SeriesEdit& edit) {
  GRIDLEVEL_TRY(
      CheckAtMost(std::ssize(points), kMaxStoredSeriesPoints, "the series has", "points"));
  if (edit.range && edit.range->begin >= edit.range->end)
    return absl::InvalidArgumentError("the range must end after it begins");
  if (edit.repetition) GRIDLEVEL_TRY(CheckRepetition(kind, *edit.repetition));
  return CheckSeries(kind, points);
}

absl::StatusOr<Repetition> Added(SeriesKind kind, const Repetition& added, const Repetition& old) {
  if (added.days != old.days || added.time_zone != old.time_zone) {
    return absl::FailedPreconditionError(
        absl::StrCat("the series repeats ", old.days == 1 ? "daily" : "weekly", " in ",
                     old.time_zone, "; add to it in the same way, or replace it"));
  }
  Repetition joined = Overlay(added, old);
  GRIDLEVEL_TRY(CheckRepetition(kind, joined));
  return joined;
}

}  // namespace

const Series& SeriesSet::Get(const SeriesKey& key) const {
  static const Series kNone;
  const auto found = by_key_.find(key);
  return found == by_key_.end() ? kNone : found->second;
}

absl::StatusOr<Series> SeriesSet::Edited(const SeriesKey& key, TimedSeries points,
                                         const SeriesEdit& edit) const {
  GRIDLEVEL_TRY(CheckKey(key));
  GRIDLEVEL_TRY(CheckEdit(key.kind, points, edit));
  Series series{std::move(points), edit.repetition};
  if (edit.keep_rest || edit.range) {
    const Series& old = Get(key);
    TimedSeries added = WithEnd(key.kind, std::move(series.points));
    TimedSeries kept = WithEnd(key.kind, old.points);
    if (edit.range) {
      added = OnlyIn(*edit.range, added);
      kept = Without(*edit.range, kept);
    }
    series.points = Joined(key.kind, added, kept);
    if (edit.repetition && old.repetition) {
      GRIDLEVEL_TRY_ASSIGN(series.repetition, Added(key.kind, *edit.repetition, *old.repetition));
    }
    if (!series.repetition) series.repetition = old.repetition;
    GRIDLEVEL_TRY(CheckAtMost(std::ssize(series.points), kMaxStoredSeriesPoints,
                              "the series would have", "points"));
  }
  GRIDLEVEL_TRY(CheckTotals(key, series));
  return series;
}

absl::Status SeriesSet::CheckTotals(const SeriesKey& key, const Series& series) const {
  int64_t further = 0;
  int64_t points = 0;
  int64_t repeating = 0;
  const auto count = [&](const SeriesKey& its_key, const Series& one) {
    repeating += one.repetition ? 1 : 0;
    if (its_key.is_zones_own() || one.empty()) return;
    ++further;
    points += std::ssize(one.points);
  };
  count(key, series);
  for (const auto& [other_key, other] : by_key_) {
    if (other_key != key) count(other_key, other);
  }
  GRIDLEVEL_TRY(
      CheckAtMost(further, kMaxFurtherSeries, "circuits and sources would have", "series"));
  GRIDLEVEL_TRY(
      CheckAtMost(points, kMaxFurtherSeriesPoints, "circuits and sources would have", "points"));
  return CheckAtMost(repeating, kMaxRepeatingSeries, "there would be", "repeating series");
}

void SeriesSet::Set(const SeriesKey& key, Series series) {
  if (series.empty()) {
    by_key_.erase(key);
  } else {
    by_key_[key] = std::move(series);
  }
}

Grid SeriesSet::ToGrid(const ZoneSettings& settings, std::shared_ptr<const CircuitTree> tree,
                       TimeRange range) const {
  Grid grid{.objective = settings.objective,
            .cost = settings.cost,
            .billing_period = settings.billing_period};
  SeriesByCircuit by_circuit;
  for (const auto& [key, series] : by_key_) {
    TimedSeries unrolled;
    if (series.repetition)
      unrolled = WithRepetition(key.kind, series.points, *series.repetition, range);
    Grid one;
    SetSeries(key.kind, series.repetition ? unrolled : series.points, settings.timebase(), one);
    CircuitSeries& of_circuit = by_circuit[*tree->Find(key.circuit)];
    if (key.kind == SeriesKind::kPrice) grid.price = std::move(one.price);
    if (key.kind == SeriesKind::kBaseLoad) of_circuit.base_load = std::move(one.base_load);
    if (key.kind == SeriesKind::kCapacity)
      of_circuit.capacity = Lowest(of_circuit.capacity, one.capacity);
  }
  if (auto own = by_circuit.extract(kZoneItself)) {
    grid.base_load = std::move(own.mapped().base_load);
    grid.capacity = std::move(own.mapped().capacity);
  }
  Wire(std::move(tree), settings.meter_fuse, std::move(by_circuit), grid);
  return grid;
}

}  // namespace gridlevel
