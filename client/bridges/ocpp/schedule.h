// The currents that one car is allowed over time, should the bridge never speak again.
//
// Every schedule ends in the fallback current, so no outage strands a car. Where the zone has
// limits, an outage must not add those currents to booked ones either. So more than the fallback
// is granted for one `hold` at most, and a car is held for two, both from a time that is renewed
// every half `hold` while the controller answers. Whenever an outage begins, every booked current
// has then ended before any held car starts.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_SCHEDULE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_SCHEDULE_H_

#include <optional>
#include <vector>

#include "absl/time/time.h"
#include "client/bridges/ocpp/charger_settings.h"

namespace gridlevel::ocpp {

struct Schedule {
  struct Step {
    friend bool operator==(const Step&, const Step&) = default;

    absl::Time from;
    double amperes;
  };
  friend bool operator==(const Schedule&, const Schedule&) = default;

  explicit Schedule(double amperes = 0) { steps.push_back({absl::InfinitePast(), amperes}); }

  // Makes `amperes` hold from `from` for ever.
  void Set(absl::Time from, double amperes);
  const Step& At(absl::Time time) const;
  // Without what ends before `time`.
  Schedule From(absl::Time time) const;

  std::vector<Step> steps;
  int live_phases = 0;  // As in Draw.
};

// What a schedule is made from.
struct Course {
  struct Run {
    absl::Time start;
    absl::Time end;
    double amperes;
  };

  absl::Time plugged_in;
  absl::Time renewed;
  // More than the fallback is allowed until then: at most a `hold` ahead under a limit.
  absl::Time granted_until = absl::InfiniteFuture();
  std::optional<Run> run;
  // A car that waits is held until then, though for two `hold`s in any case.
  absl::Time held_until = absl::InfinitePast();
};

Schedule MakeSchedule(const Course& course, const ChargerSettings& settings);

// For a car that arrives in an outage.
Schedule ArrivalSchedule(absl::Time plugged_in, const ChargerSettings& settings);

// The schedule from `origin` on, at the charger's own stack level, and as a relative profile.
Profile ToProfile(const Schedule& schedule, absl::Time origin, RateUnit unit,
                  const ChargerSettings& settings);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_SCHEDULE_H_
