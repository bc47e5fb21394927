#include "core/online/adaptive/pacer.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <utility>

namespace gridlevel::detail {
namespace {

// These four were fitted together, to the mean peak over the traces of docs/peak.md and cuts of
// them. The first two are in standard deviations of the load still to come.
constexpr double kBusyDay = 4.5;  // A record among many days, and with heavier tails than chance.
constexpr double kReserve = 3;
// A peak that is met exactly, day after day, is soon passed.
constexpr double kShareToFill = 0.97;
constexpr double kShareWithReserve = 0.9;

// Of the typical power. Room for such a job is rare, so it keeps the turn that the plan gave it.
constexpr double kLarge = 1.05;
// A smaller job may still fit after a few that did not. Later ones would only jump the queue.
constexpr int kMostRefusals = 4;
// Beyond this in one slot, the reserve is no longer checked, and no job starts earlier.
constexpr int64_t kMaxPacingWork = 8'000'000;
constexpr int64_t kWorkPerAdd = ForcedLoad::kBegins.size();
constexpr double kRoundingWatts = 1;
constexpr double kLeastChangeWatts = 1e-3;

// The record highs of a load that begins at 0 in `now`, and has these changes.
std::map<Slot, double> RecordRises(const std::map<Slot, double>& changes, Slot now) {
  std::map<Slot, double> rises;
  double load = 0;
  double highest = kRoundingWatts;
  for (auto change = changes.upper_bound(now); change != changes.end(); ++change) {
    load += change->second;
    if (load > highest) rises[change->first] = highest = load;
  }
  return rises;
}

}  // namespace

struct Pacer::Survey {
  // How far the load that cannot move rises above the present one, before `end`. Means over
  // stretches would hide a short spike.
  double RiseBefore(Slot end) const {
    const auto later = rises.lower_bound(end);
    return later == rises.begin() ? 0 : std::prev(later)->second;
  }

  std::map<Slot, double> rises;  // Each is higher than the one before.
  ForcedLoad forced;             // If no job of `ready` starts now.
  std::vector<JobId> ready;      // They can start now, or later.
  double planned_now = 0;
  double fixed_now = 0;  // Without those that are ready.
  // Of the waiting jobs, weighted by power. Those to come are taken to be like them.
  double typical_power = 0;
  double typical_bins = 0;
};

struct Pacer::Levels {
  double ceiling;                    // For the load in this slot.
  std::vector<double> with_reserve;  // By stretch.
  double most_with_reserve;
  bool follows_prices;  // The peak is safe, so the plan knows best which jobs should start.
};

double Pacer::Bins(Slots length) const {
  return static_cast<double>(length.value) / static_cast<double>(bin_length_.value);
}

Slot Pacer::NextChance(JobId id) const {
  const PlannedJob& job = plan_.job(id);
  return std::clamp(plan_.first_open() + bin_length_, job.release, job.latest_start());
}

void Pacer::Add(JobId id, Slot earliest, Slot latest, int sign, ForcedLoad& forced) {
  const Slot now = plan_.first_open();
  for (const Stage& stage : plan_.stages(id)) {
    forced.Add(Bins(earliest - now), Bins(latest - now), Bins(stage.duration),
               static_cast<double>(sign * stage.power.value));
    earliest += stage.duration;
    latest += stage.duration;
    work_ += kWorkPerAdd;
  }
}

Pacer::Survey Pacer::TakeSurvey() {
  const Slot now = plan_.first_open();
  const Slot horizon = now + Slots(ForcedLoad::kHorizon * bin_length_.value);
  Survey survey;
  std::map<Slot, double> fixed_changes;
  const std::span<const Run> runs = plan_.timeline().View({now, horizon});
  for (size_t i = 0; i < runs.size(); ++i) {
    const Slot begin = std::max(now, runs[i].begin);
    const Slot end = i + 1 < runs.size() ? runs[i + 1].begin : horizon;
    survey.forced.Add(Bins(begin - now), Bins(begin - now), Bins(end - begin), runs[i].load);
    if (i > 0)
      fixed_changes.emplace_hint(fixed_changes.end(), begin, runs[i].load - runs[i - 1].load);
  }
  work_ += kWorkPerAdd * std::ssize(runs);
  survey.planned_now = survey.fixed_now = runs.front().load;

  double total_power = 0;
  for (const Ticket ticket : plan_.Waiting()) {
    const PlannedJob& job = plan_.job(ticket.id);
    const auto power = static_cast<double>(job.box.power.value);
    total_power += power;
    survey.typical_power += power * power;
    survey.typical_bins += power * Bins(job.box.duration);
    const bool is_rigid = job.latest_start() == plan_.earliest_start(ticket.id);
    if (job.undecided || is_rigid || !plan_.MayMove(ticket.id)) continue;
    Slot edge = job.start;
    for (const Stage& stage : plan_.stages(ticket.id)) {
      fixed_changes[edge] -= static_cast<double>(stage.power.value);
      fixed_changes[edge += stage.duration] += static_cast<double>(stage.power.value);
    }
    Add(ticket.id, job.start, job.start, -1, survey.forced);
    Add(ticket.id, NextChance(ticket.id), job.latest_start(), 1, survey.forced);
    if (job.release <= now) survey.ready.push_back(ticket.id);
    if (job.start == now)
      survey.fixed_now -= static_cast<double>(plan_.stages(ticket.id).front().power.value);
  }
  if (survey.ready.empty()) return survey;
  fixed_changes.erase(fixed_changes.lower_bound(horizon), fixed_changes.end());
  survey.rises = RecordRises(fixed_changes, now);
  survey.typical_power /= total_power;
  survey.typical_bins = std::max(1.0, survey.typical_bins / total_power);
  return survey;
}

Pacer::Levels Pacer::FindLevels(const Survey& survey, double past_peak) const {
  std::vector<double> loads = survey.forced.Means();
  double on_busy_day = 0;
  for (size_t i = 0; const auto [begin, end] : ForcedLoad::Stretches()) {
    const double expected = std::max(0.0, expected_[i]);
    // Requests come independently, and each covers this share of the stretch.
    const double share = survey.typical_bins / (end - begin + survey.typical_bins - 1);
    const double deviation = std::sqrt(expected * survey.typical_power * share);
    on_busy_day = std::max(on_busy_day, loads[i] + expected + kBusyDay * deviation);
    loads[i++] += expected + kReserve * deviation;
  }
  const double unavoidable = std::ranges::max(loads);
  if (plan_.PricesDecideUnder(on_busy_day)) {
    return {survey.planned_now, std::move(loads), plan_.paid_peak().watts(), true};
  }
  return {std::max(survey.planned_now, std::min(on_busy_day, kShareToFill * past_peak)),
          std::move(loads), std::max(unavoidable, kShareWithReserve * past_peak), false};
}

bool Pacer::TakeRoom(JobId id, Levels& levels) {
  ForcedLoad difference;
  Add(id, plan_.first_open(), plan_.first_open(), 1, difference);
  Add(id, NextChance(id), plan_.job(id).latest_start(), -1, difference);
  const std::vector<double> changes = difference.Means();
  work_ += std::ssize(changes);
  for (size_t i = 0; i < changes.size(); ++i) {
    const double excess = levels.with_reserve[i] + changes[i] - levels.most_with_reserve;
    if (changes[i] > kLeastChangeWatts && excess > kRoundingWatts) return false;
  }
  for (size_t i = 0; i < changes.size(); ++i) levels.with_reserve[i] += changes[i];
  return true;
}

bool Pacer::MayStartEarly(JobId id) {
  if (plan_.paid_peak().EndsBefore(plan_.first_open() + plan_.job(id).box.duration)) return false;
  if (!plan_.timeline().has_capacity()) return true;
  plan_.Lift(id);
  const bool fits = plan_.Rate(id, plan_.first_open()).overload == 0;
  plan_.Put(id, plan_.job(id).start);
  return fits;
}

bool Pacer::PutOff(JobId id) {
  plan_.Lift(id);
  const PlannedJob& job = plan_.job(id);
  const Offer offer = plan_.Best(id, NextChance(id), job.latest_start());
  const auto leaves_period = [&](Slot start) {
    return plan_.paid_peak().EndsBefore(start + job.box.duration);
  };
  const bool moves = offer.overload == 0 && leaves_period(offer.start) == leaves_period(job.start);
  plan_.Put(id, moves ? offer.start : job.start);
  return moves;
}

void Pacer::Pace(double past_peak) {
  const int64_t work_limit = work_ + kMaxPacingWork;
  const Slot now = plan_.first_open();
  Survey survey = TakeSurvey();
  if (survey.ready.empty()) return;
  Levels levels = FindLevels(survey, past_peak);
  work_ += 2 * std::ssize(expected_);
  std::ranges::stable_sort(survey.ready, {}, [&](JobId id) {
    const PlannedJob& job = plan_.job(id);
    const bool is_large = static_cast<double>(job.box.power.value) > kLarge * survey.typical_power;
    const bool goes_first = is_large && job.start == now;
    return std::pair(!goes_first, job.deadline);
  });

  double load = survey.fixed_now;
  int refusals = 0;
  for (const JobId id : survey.ready) {
    const bool is_due = plan_.job(id).start == now;
    const bool has_budget = work_ < work_limit;
    const bool is_open = has_budget && refusals <= kMostRefusals;
    if (!is_due && (levels.follows_prices || !is_open || !MayStartEarly(id))) continue;
    const auto power = static_cast<double>(plan_.stages(id).front().power.value);
    const double rise = is_due ? 0 : survey.RiseBefore(now + plan_.job(id).box.duration);
    const bool may_start = refusals <= kMostRefusals &&
                           load + power + rise <= levels.ceiling + kRoundingWatts &&
                           (!has_budget || TakeRoom(id, levels));
    refusals += int{!may_start};
    if (!may_start && (!is_due || PutOff(id))) continue;
    load += power;
    plan_.Lift(id);
    plan_.Put(id, now);
  }
}

}  // namespace gridlevel::detail
