// The zone's commands that change its site: series, circuits and readings.

#include <utility>

#include "absl/strings/str_cat.h"
#include "core/model/circuit_loads.h"
#include "core/model/status_macros.h"
#include "core/online/best_effort/planner.h"
#include "server/zone/scheduling.h"
#include "server/zone/site_encoding.h"
#include "server/zone/zone.h"

namespace gridlevel {
namespace {

// Work, in the scheduler's units.
constexpr int64_t kWorkPerReading = 500;
constexpr int64_t kWorkPerPlaceRenewed = 100'000;
constexpr int64_t kWorkPerCircuitRenewed = 100;
constexpr int64_t kWorkPerBookingRewired = 300;

// Rewriting a long series is not worth fewer points than this much time holds.
constexpr absl::Duration kLeastTrimmed = absl::Hours(24);

}  // namespace

absl::StatusOr<Notes> Zone::SetSeries(const SeriesKey& key, TimedSeries points,
                                      const SeriesEdit& edit) {
  GRIDLEVEL_TRY(FindCircuit(key.circuit).status());
  const bool clears = points.empty() && !edit.repetition;
  GRIDLEVEL_TRY_ASSIGN(Series series, site_.series.Edited(key, std::move(points), edit));
  const Series old = site_.series.Get(key);
  if (series == old)
    return clears ? Notes{old.repetition ? "nothing changed: a range does not clear what repeats"
                                         : "nothing changed: there were no such values"}
                  : Notes();
  site_.series.Set(key, std::move(series));
  record_.SaveSeries(key, site_.series);
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);
  const Grid old_grid = grid();
  FollowNewGrid();
  return NotesOnSeries(key, old, site_.series.Get(key), old_grid, grid(), timebase(), now_);
}

absl::StatusOr<CircuitId> Zone::FindCircuit(const std::string& circuit) const {
  if (const std::optional<CircuitId> id = site_.tree->Find(circuit)) return *id;
  return absl::NotFoundError(absl::StrCat("zone \"", name(), "\" has no circuit \"",
                                          circuit.substr(0, kMaxIdBytes), "\""));
}

absl::StatusOr<Notes> Zone::SetCircuits(std::vector<Circuit> circuits) {
  GRIDLEVEL_TRY_ASSIGN(const std::shared_ptr<const CircuitTree> tree,
                       CircuitTree::Make(std::move(circuits)));
  GRIDLEVEL_TRY(CheckMeasuredOnce(settings_, *tree));
  if (tree->circuits() == site_.tree->circuits()) return Notes();
  Notes notes = NotesOnCircuits(*site_.tree, *tree);
  site_.tree = tree;
  record_.SaveCircuits(*tree);
  std::vector<SeriesKey> orphans;
  for (const auto& [key, series] : site_.series.all()) {
    if (!tree->Find(key.circuit)) orphans.push_back(key);
  }
  for (const SeriesKey& key : orphans) site_.series.Set(key, {});
  if (!orphans.empty()) record_.SaveSeries(orphans.front(), site_.series);
  Emit(v1::EVENT_TYPE_ZONE_CHANGED);
  Rewire();
  return notes;
}

absl::Status Zone::SetCircuitsOnce(const std::vector<Circuit>& circuits) {
  std::string configured = EncodeCircuits(circuits);
  if (configured == record_.configured_circuits()) return absl::OkStatus();
  GRIDLEVEL_TRY(SetCircuits(circuits).status());
  record_.SaveConfiguredCircuits(std::move(configured));
  return absl::OkStatus();
}

void Zone::ConnectBookings() {
  site_.outlets = Outlets(site_.tree, settings_.meter_fuse);
  bookings_.SetOutlets([&](const Booking& booking) {
    const Outlet outlet = site_.outlets.Of(booking.meter_id, booking.request.phases);
    site_.outlets.Keep(booking.meter_id, outlet);
    return outlet;
  });
}

// Only the zone knows its firm bookings, so the scheduler begins anew, as after a restart.
void Zone::Rewire() {
  ConnectBookings();
  accounts_.FollowMeteredCircuits(site_.tree, bookings_.table());
  const std::unique_ptr<Scheduler> old = std::move(scheduler_);
  own_work_ +=
      old->work() + kWorkPerBookingRewired * static_cast<int64_t>(bookings_.table().size());
  handed_to_g_before_ += old->handed_to_g();
  MakeScheduler(old->first_open());
  accounts_.FollowBaseLoad(old->grid(), BaseLoadForAccounts(old->grid(), grid()));
  scheduler_->RestoreMemory(old->SaveMemory());
  scheduler_->best_effort().RestoreMemory(old->best_effort().SaveMemory());
  for (const JobId id : bookings_.InOrderOfRestoring()) {
    Restore(id, bookings_[id], old->IsUndecided(id), current_slot(), timebase(), *scheduler_);
  }
  FollowPaidPeak();
  scheduler_->SetGrid(grid());
  FollowScheduler();
  ReportOverload();
}

std::variant<Zone::ReadingsTaken, Rejection> Zone::ReportReadings(
    std::string_view meter_id, const detail::MeteredPlace::Report& report) {
  auto* const entry = site_.metered.MeasuredBy(meter_id);
  if (entry == nullptr) {
    return Rejection{Reason::kNotMetered,
                     "neither the zone nor a circuit is measured by this meter; an operator names "
                     "it in measured-by"};
  }
  if (auto rejection = CheckReadings(report.readings, now_, timebase()))
    return *std::move(rejection);
  auto& [circuit, id_and_load] = *entry;
  auto& [id, measured_by, load] = id_and_load;
  const auto booked = [this, id = id](SlotRange slots) { return accounts_.BookedOn(id, slots); };
  const int64_t too_old =
      load.Take(report, {now_, BaseLoadAt(id, site_.stated()), booked, now_ - settings_.retention});
  own_work_ += kWorkPerReading * std::ssize(report.readings);
  ReadingsTaken taken{circuit, too_old};
  if (load.IsDueAfterReport(now_)) FollowForecast();
  return taken;
}

// Measured load corrects the totals. A series that an operator changes afterwards does not.
const StepSeries<Watts>& Zone::BaseLoadForAccounts(const Grid& old, const Grid& next) const {
  return site_.metered.all().empty() ? old.base_load : next.base_load;
}

void Zone::FollowNewGrid() {
  Grid next = site_.Restate(settings_, limits_, now_);
  accounts_.FollowBaseLoad(grid(), BaseLoadForAccounts(grid(), next));
  if (settings_.measured_by.empty()) accounts_.KeepPaidPeak(grid(), next.base_load);
  accounts_.FollowPrices(grid().price, next.price);
  scheduler_->SetGrid(std::move(next));
  FollowScheduler();
  ReportOverload();
}

void Zone::FollowForecast() {
  own_work_ += kWorkPerPlaceRenewed * std::ssize(site_.metered.all()) +
               kWorkPerCircuitRenewed * static_cast<int64_t>(site_.tree->size());
  Grid next = site_.Renew(settings_, limits_, now_);
  accounts_.FollowBaseLoad(grid(), BaseLoadForAccounts(grid(), next));
  scheduler_->SetForecast(std::move(next));
  FollowScheduler();
  ReportOverload();
}

void Zone::FollowForecastBeforeClosing() {
  const auto is_due = [&](const detail::MeteredPlace& place) {
    return place.IsDueBeforeClosing(first_open(), now_);
  };
  if (site_.IsDue(now_) || site_.metered.Any(is_due)) FollowForecast();
}

// The grid may keep them: it is not asked about that time again.
void Zone::ForgetSeriesBefore(absl::Time time) {
  for (const auto& [key, series] : site_.series.all()) {
    if (series.points.size() <= 3 || series.points[2].time > time - kLeastTrimmed) continue;
    Series kept = series;
    ForgetBefore(time, kept.points);
    if (kept.points.size() == series.points.size()) continue;
    site_.series.Set(key, std::move(kept));
    record_.SaveSeries(key, site_.series);
  }
}

Overload Zone::WorstOnCircuits() const {
  detail::CircuitLoads* loads = scheduler_->circuits();
  const auto worst = loads == nullptr ? std::nullopt : loads->WorstOverload(current_slot());
  if (!worst) return {};
  const uint32_t meter = loads->wiring().MeterOf(worst->limit);
  return {worst->slot, worst->excess, loads->wiring().NameOf(worst->limit),
          meter == 0 ? "" : site_.outlets.MeterWith(meter)};
}

}  // namespace gridlevel
