// From what people state to slots and watts.

#include <gmock/gmock.h>

#include "core/model/timed_request.h"
#include "core/model/timed_series.h"
#include "core/text/quantities.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using absl::Minutes;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

absl::Time Minute(int minute) { return absl::UnixEpoch() + Minutes(minute); }

std::variant<Job, Rejection> Round(int release, int deadline, const TimedStages& stages) {
  return ToJob({Minute(release), Minute(deadline), stages}, Timebase());
}

TEST(Rounding, FiftyMinutesBookFourSlotsInsideTheWindow) {
  EXPECT_EQ(std::get<Job>(Round(1, 104, {{Minutes(50), Watts(7)}})), MakeJob(1, 6, 4, 7));
  EXPECT_EQ(std::get<Job>(Round(-44, -1, {{Minutes(1), Watts(7)}})), MakeJob(-2, -1, 1, 7));
}

TEST(Rounding, AShortWindowIsExplained) {
  const auto too_long = std::get<Rejection>(Round(0, 180, {{Minutes(240), Watts(1)}}));
  EXPECT_THAT(too_long.message, HasSubstr("4h is longer than the window of 3h"));
  EXPECT_EQ(too_long.earliest_deadline, Slot(16));
  const auto misaligned = std::get<Rejection>(Round(5, 65, {{Minutes(60), Watts(1)}}));
  EXPECT_THAT(misaligned.message, HasSubstr("holds 3 whole ones"));
}

TEST(Rounding, StagesInOneSlotBookTheirMean) {
  const Job job = std::get<Job>(
      Round(0, 600, {{Minutes(35), Watts(300)}, {Minutes(10), Watts(0)}, {Minutes(5), Watts(90)}}));
  EXPECT_THAT(std::vector(job.profile.stages().begin(), job.profile.stages().end()),
              ElementsAre(Stage{Slots(2), Watts(300)}, Stage{Slots(1), Watts(100)},
                          Stage{Slots(1), Watts(90)}));
}

TEST(Rounding, AnExactEnergyTakesNoExtraSlot) {
  EXPECT_EQ(StageForEnergy(*ParseEnergy("4.95kWh"), Watts(6600)).duration, Minutes(45));
}

TEST(Series, UnknownPricesAreTheHighestKnown) {
  Grid grid;
  SetSeries(SeriesKind::kPrice, {{Minute(15), 30}, {Minute(30), {}}, {Minute(45), 10}}, Timebase(),
            grid);
  std::vector<double> prices;
  for (Slot slot; slot < Slot(6); ++slot) prices.push_back(grid.price.At(slot));
  EXPECT_THAT(prices, ElementsAre(30, 30, 30, 10, 30, 30));
}

TEST(Series, ASlotTakesTheMeanLoadAndTheLowestCapacity) {
  const TimedSeries series = {{Minute(0), 300}, {Minute(5), 0}, {Minute(10), 600}};
  Grid grid;
  SetSeries(SeriesKind::kBaseLoad, series, Timebase(), grid);
  SetSeries(SeriesKind::kCapacity, series, Timebase(), grid);
  EXPECT_EQ(grid.base_load.At(Slot(0)), Watts(300));
  EXPECT_EQ(grid.base_load.At(Slot(99)), Watts(600));
  EXPECT_EQ(grid.capacity.At(Slot(-1)), kUnlimited);
  EXPECT_EQ(grid.capacity.At(Slot(0)), Watts(0));
}

TEST(Series, BadPointsAreNamed) {
  EXPECT_THAT(
      std::string(CheckSeries(SeriesKind::kPrice, {{Minute(5), 1}, {Minute(5), 2}}).message()),
      HasSubstr("point 2"));
  EXPECT_FALSE(CheckSeries(SeriesKind::kCapacity, {{Minute(0), -1}}).ok());
  EXPECT_FALSE(CheckSeries(SeriesKind::kPrice, {{Minute(0), NAN}}).ok());
}

TEST(Quantities, ReadsWhatPeopleType) {
  for (const char* text : {"90m", "1.5 h", "1h30m", "1:30", "01:30:00", "1 Hour 30 MIN"}) {
    EXPECT_EQ(ParseDuration(text).value_or(absl::ZeroDuration()), Minutes(90)) << text;
  }
  for (const char* text : {"", "90", "1:75", "h", "1h30", "--1h"}) {
    EXPECT_FALSE(ParseDuration(text).ok()) << text;
  }
  EXPECT_EQ(*ParsePower("7.2 kW"), 7200);
  EXPECT_EQ(*ParsePower("-300"), -300);
  EXPECT_FALSE(ParsePower("7kWh").ok());
  EXPECT_FALSE(ParseEnergy("7").ok());
  EXPECT_EQ(PowerText(7200), "7.2 kW");
  EXPECT_EQ(DurationText(absl::Hours(168)), "7d");
}

}  // namespace
}  // namespace gridlevel::testing
