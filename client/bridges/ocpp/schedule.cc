#include "client/bridges/ocpp/schedule.h"

#include <algorithm>
#include <cmath>

namespace gridlevel::ocpp {
namespace {

// Down to one decimal, which is all that 1.6 takes.
double RoundedLimit(double limit) {
  constexpr double kFloatError = 1e-6;
  return std::floor(limit * 10 + kFloatError) / 10;
}

Schedule WithPreCharge(const Schedule& schedule, absl::Time plugged_in,
                       const ChargerSettings& settings) {
  if (settings.pre_charge == absl::ZeroDuration()) return schedule;
  const absl::Time until = plugged_in + settings.pre_charge;
  Schedule raised;
  for (const auto& [from, amperes] : schedule.steps)
    raised.Set(from, std::max(amperes, settings.fallback_amperes));
  for (const auto& [from, amperes] : schedule.From(until).steps)
    raised.Set(std::max(from, until), amperes);
  return raised;
}

}  // namespace

void Schedule::Set(absl::Time from, double amperes) {
  // Profiles count whole seconds.
  if (from != absl::InfinitePast()) from = absl::FromUnixSeconds(absl::ToUnixSeconds(from));
  std::erase_if(steps, [&](const Step& step) { return step.from >= from; });
  if (steps.empty() || steps.back().amperes != amperes) steps.push_back({from, amperes});
}

const Schedule::Step& Schedule::At(absl::Time time) const {
  return *std::prev(std::ranges::upper_bound(steps, time, {}, &Step::from));
}

Schedule Schedule::From(absl::Time time) const {
  Schedule rest = *this;
  rest.steps.erase(rest.steps.begin(), rest.steps.begin() + (&At(time) - steps.data()));
  rest.steps.front().from = absl::InfinitePast();
  return rest;
}

Schedule MakeSchedule(const Course& course, const ChargerSettings& settings) {
  const double fallback = settings.fallback_amperes;
  const absl::Time held_at_least = course.renewed + 2 * settings.hold;
  Schedule schedule;
  if (!course.run) {
    schedule.Set(std::max(held_at_least, course.held_until), fallback);
    return WithPreCharge(schedule, course.plugged_in, settings);
  }
  auto [start, end, amperes] = *course.run;
  const bool has_grant = course.granted_until > std::max(start, course.renewed);
  schedule.Set(start, has_grant ? amperes : std::min(amperes, fallback));
  if (course.granted_until < end && end >= held_at_least) {
    schedule.Set(std::max(start, course.granted_until), fallback);
  } else {
    // Going on at the fallback current up to the end would take a fifth period.
    if (has_grant) end = std::min(end, course.granted_until);
    schedule.Set(end, 0);
    schedule.Set(std::max(held_at_least, end + settings.hold), fallback);
  }
  return WithPreCharge(schedule, course.plugged_in, settings);
}

Schedule ArrivalSchedule(absl::Time plugged_in, const ChargerSettings& settings) {
  return MakeSchedule({.plugged_in = plugged_in, .renewed = plugged_in - settings.hold}, settings);
}

Profile ToProfile(const Schedule& schedule, absl::Time origin, RateUnit unit,
                  const ChargerSettings& settings) {
  // Watts for three phases would let a car that uses one draw three times the current.
  const bool counts_phases = unit == RateUnit::kWatts && schedule.live_phases > 0;
  const int phases = counts_phases ? schedule.live_phases : settings.phase_count();
  Profile profile{.stack_level = settings.stack_level, .unit = unit, .phases = phases};
  for (const auto& [from, amperes] : schedule.From(origin).steps) {
    const double limit = unit == RateUnit::kWatts ? settings.WattsAt(amperes, phases) : amperes;
    const int64_t second =
        absl::ToUnixSeconds(std::max(from, origin)) - absl::ToUnixSeconds(origin);
    profile.periods.push_back({second, RoundedLimit(limit)});
  }
  return profile;
}

}  // namespace gridlevel::ocpp
