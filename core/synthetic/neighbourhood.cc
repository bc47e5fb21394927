#include "core/synthetic/neighbourhood.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "core/synthetic/dice.h"

namespace gridlevel {
namespace {

using absl::Minutes;

double Bump(double hour, double centre, double width) {
  return std::exp(-std::pow((hour - centre) / width, 2));
}

class Generator {
 public:
  explicit Generator(const NeighbourhoodOptions& options)
      : options_(options), dice_(options.seed) {}

  Neighbourhood Generate() {
    const auto wanted = static_cast<size_t>(options_.requests);
    while (wanted > 0 ? made_.requests.size() < wanted : made_.homes < options_.homes) AddHome();
    if (wanted > 0) made_.requests.resize(wanted);
    std::ranges::stable_sort(made_.requests, {},
                             [](const SyntheticRequest& made) { return made.request.release; });
    for (day_ = 0; day_ < options_.days + 2; ++day_) AddSeries();
    return std::move(made_);
  }

 private:
  absl::Time At(double hour) const {
    return absl::FromCivil(absl::CivilMinute(options_.first_day + day_) + std::llround(hour * 60),
                           options_.timezone);
  }

  void Add(const char* device, double release_hour, double deadline_hour,
           const TimedStages& stages) {
    TimedRequest request{At(release_hour), At(deadline_hour), stages};
    // With room for rounding to slots of up to an hour.
    request.deadline =
        std::max(request.deadline, request.release + request.duration() + Minutes(120));
    made_.requests.push_back(
        {absl::StrCat("synthetic-", made_.homes, "-", device, "-", day_ + 1), std::move(request)});
  }

  void AddHome() {
    ++made_.homes;
    const Watts charger(
        dice_.Chance(0.5)
            ? 0
            : std::array{3700, 7400, 7400, 11'000}[static_cast<size_t>(dice_.Between(0, 4))]);
    const bool has_dishwasher = dice_.Chance(0.75);
    const bool has_water_heater = dice_.Chance(0.3);
    const double comes_home = dice_.Around(17.7, 1.1);
    const double leaves = dice_.Around(7.2, 0.6);
    for (day_ = 0; day_ < options_.days; ++day_) {
      const bool weekend = absl::GetWeekday(options_.first_day + day_) >= absl::Weekday::saturday;
      const bool sleeps_in =
          absl::GetWeekday(options_.first_day + day_ + 1) >= absl::Weekday::saturday;
      const double morning = 24 + dice_.Around(leaves + (sleeps_in ? 2.5 : 0), 0.3);
      if (charger > Watts(0) && dice_.Chance(0.6)) {
        const bool by_day = dice_.Chance(weekend ? 0.35 : 0.12);
        const double arrives =
            by_day ? dice_.Around(10.5, 1.3) : dice_.Around(comes_home, weekend ? 1.5 : 0.7);
        const double hours = std::min(8.0, 1000 * (4 + 26 * std::pow(dice_.Between(0, 1), 2)) /
                                               static_cast<double>(charger.value));
        Add("car", arrives, by_day ? arrives + dice_.Between(4, 8) : morning,
            {{Minutes(std::llround(60 * hours)), charger}});
      }
      if (has_dishwasher && dice_.Chance(0.6)) {
        Add("dishes", dice_.Around(20, 1), morning,
            {{Minutes(20), Watts(2000)}, {Minutes(50), Watts(150)}, {Minutes(20), Watts(1800)}});
      }
      if (dice_.Chance(weekend ? 0.55 : 0.25)) {
        const double loaded = dice_.Around(weekend ? 10.5 : 7.5, 0.9);
        Add("laundry", loaded, loaded + dice_.Between(5, 10),
            {{Minutes(25), Watts(2100)}, {Minutes(65), Watts(250)}});
      }
      if (has_water_heater) {
        const double used = dice_.Around(21, 0.8);
        Add("water", used, morning - 1,
            {{Minutes(std::llround(dice_.Between(60, 180))), Watts(3000)}});
      }
    }
  }

  void AddSeries() {
    const double sunshine = dice_.Between(0.2, 1);
    const double price_level = dice_.Around(85, 12);
    const absl::Time midnight = At(0);
    for (absl::Time time = midnight; time < At(24); time += Minutes(15)) {
      const double hour = absl::ToDoubleHours(time - midnight);
      const double morning = Bump(hour, 7.5, 1.6);
      const double evening = Bump(hour, 18.8, 2.4);
      const double sun = sunshine * Bump(hour, 12.5, 2.6);
      const double per_home =
          230 + 260 * morning + 520 * evening + 120 * Bump(hour, 12.5, 3) - 520 * sun;
      made_.base_load.push_back(
          {time, std::round(static_cast<double>(made_.homes) * dice_.Around(per_home, 8))});
      if (hour != std::floor(hour)) continue;
      made_.prices.push_back({time, std::round(dice_.Around(
                                        price_level + 35 * morning + 60 * evening - 70 * sun, 4))});
    }
  }

  const NeighbourhoodOptions& options_;
  Dice dice_;
  Neighbourhood made_;
  int64_t day_ = 0;
};

}  // namespace

Neighbourhood GenerateNeighbourhood(const NeighbourhoodOptions& options) {
  return Generator(options).Generate();
}

}  // namespace gridlevel
