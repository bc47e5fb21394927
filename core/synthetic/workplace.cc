#include "core/synthetic/workplace.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/synthetic/dice.h"

namespace gridlevel {
namespace {

// Times are in hours.
struct Driver {
  explicit Driver(Dice& dice)
      : power(dice.Chance(0.8) ? 7400 : 11'000),
        comes_at_noon(dice.Chance(0.2)),
        arrives(comes_at_noon ? dice.Around(12.5, 1) : dice.Around(8, 0.8)),
        stays(comes_at_noon ? dice.Around(4, 0.6) : dice.Around(8.7, 0.7)),
        kilowatt_hours(6 + 22 * std::pow(dice.Between(0, 1), 1.5)),
        overstates(dice.Chance(0.25) ? 1 : dice.Between(1.2, 3)),
        stated_share_of_stay(dice.Between(0.6, 1.1)),
        attendance(dice.Between(0.4, 0.95)) {}

  Watts power;
  bool comes_at_noon;
  double arrives;
  double stays;
  double kilowatt_hours;
  double overstates;
  double stated_share_of_stay;
  double attendance;
};

absl::Duration Quarters(double hours) {
  return absl::Minutes(15 * std::max<int64_t>(1, std::llround(4 * hours)));
}

SyntheticVisit VisitOf(const Driver& driver, absl::CivilDay day, absl::TimeZone timezone,
                       Dice& dice) {
  const int64_t minute = absl::ToInt64Minutes(Quarters(dice.Around(driver.arrives, 0.4)));
  const absl::Time release = absl::FromCivil(absl::CivilMinute(day) + minute, timezone);
  const absl::Duration window = Quarters(driver.stays * driver.stated_share_of_stay);
  const double usual_stay = dice.Around(driver.stays, 0.6);
  const absl::Duration stay = Quarters(usual_stay * (dice.Chance(0.1) ? dice.Between(0.2, 1) : 1));
  const double hours = 1000 * driver.kilowatt_hours / static_cast<double>(driver.power.value);
  const absl::Duration asked = Quarters(hours * driver.overstates);
  const absl::Duration need = Quarters(hours * dice.Around(0.95, 0.2));
  return {.request = {release, release + window, {{asked, driver.power}}},
          .departure = release + stay,
          .need = std::min({need, asked, window, stay})};
}

}  // namespace

std::vector<SyntheticVisit> GenerateWorkplace(const WorkplaceOptions& options) {
  Dice dice(options.seed);
  std::vector<SyntheticVisit> visits;
  for (int64_t number = 1; number <= options.drivers; ++number) {
    const Driver driver(dice);
    for (int64_t day = 0; day < options.days; ++day) {
      const bool weekend = absl::GetWeekday(options.first_day + day) >= absl::Weekday::saturday;
      if (!dice.Chance(driver.attendance * (weekend ? 0.05 : 1))) continue;
      SyntheticVisit& visit =
          visits.emplace_back(VisitOf(driver, options.first_day + day, options.timezone, dice));
      visit.meter = absl::StrCat("synthetic-driver-", number);
      visit.id = absl::StrCat(visit.meter, "-", day + 1);
    }
  }
  std::ranges::stable_sort(visits, {},
                           [](const SyntheticVisit& visit) { return visit.request.release; });
  return visits;
}

}  // namespace gridlevel
