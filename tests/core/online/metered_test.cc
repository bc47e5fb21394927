// What a metered place makes of its readings.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "core/model/series_math.h"
#include "core/online/metered/measured_feed.h"
#include "core/online/simulate_visits.h"
#include "tests/core/online/playing.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using absl::Minutes;
using detail::MeteredPlace;

absl::Time Begin(int64_t slot) { return Timebase().Begin(Slot(slot)); }

// 10 kW, and 30 kW from 17:00 to 21:00.
double Usual(int64_t slot) { return slot % kDay >= 68 && slot % kDay < 84 ? 30'000 : 10'000; }

Reading MeanOf(int64_t slot, double watts) { return {Begin(slot + 1), watts, Minutes(15)}; }

class MeteredTest : public ::testing::Test {
 protected:
  int64_t Take(const std::vector<Reading>& readings, absl::Time now) {
    const auto booked = [&](SlotRange) { return detail::BookedLoad{booked_, booked_}; };
    return place_.Take({readings}, {now, stated_, booked, absl::InfinitePast()});
  }
  void Live(int64_t from, int64_t until, const std::function<double(int64_t)>& load = Usual) {
    for (int64_t slot = from; slot < until; ++slot)
      Take({MeanOf(slot, load(slot))}, Begin(slot + 1));
  }
  double Expected(int64_t now, int64_t slot) {
    const Watts added = place_.Renew(Begin(now), stated_, {}).load.At(Slot(slot));
    return static_cast<double>((added + stated_.At(Slot(slot))).value);
  }
  double Assumed(int64_t now, int64_t slot) {
    const Watts reserve = place_.Renew(Begin(now), stated_, {}).reserve.At(Slot(slot));
    return Expected(now, slot) + static_cast<double>(reserve.value);
  }

  MeteredPlace place_{Timebase()};
  StepSeries<Watts> stated_;
  StepSeries<Watts> booked_;
};

TEST_F(MeteredTest, LearnsTheDayAndTakesOffWhatItBooked) {
  booked_ = StepSeries<Watts>(Watts(7000));
  Live(0, 8 * kDay, [](int64_t slot) { return Usual(slot) + 7000; });
  for (int64_t slot = 8 * kDay; slot < 10 * kDay; slot += 7)
    EXPECT_NEAR(Expected(8 * kDay, slot), Usual(slot), 1);
}

TEST_F(MeteredTest, AStatedBaseLoadStillCountsAndIsCorrected) {
  stated_ = StepSeries<Watts>(Watts(8000));
  stated_.Append(Slot(3 * kDay + 40), Watts(50'000));
  Live(0, 3 * kDay, [](int64_t) { return 10'000; });
  EXPECT_NEAR(Expected(3 * kDay, 3 * kDay + 20), 10'000, 50);
  EXPECT_NEAR(Expected(3 * kDay, 3 * kDay + 50), 52'000, 50);
}

TEST_F(MeteredTest, ASurpriseTakesRoomAtOnceAndFades) {
  const int64_t now = 8 * kDay + 9;
  Live(0, now - 1);
  Live(now - 1, now, [](int64_t) { return 20'000; });
  EXPECT_GE(Assumed(now, now), 20'000);
  EXPECT_GT(Expected(now, now + 2), 15'000);
  EXPECT_LT(Expected(now, now + 48), 11'000);
}

TEST_F(MeteredTest, NeitherTheOrderNorRepeatsOfReadingsMatter) {
  std::mt19937_64 random(1);
  for (const bool counts : {false, true}) {
    std::vector<Reading> readings;
    double count = 0;
    for (int second = 0; second < 6 * 3600; second += static_cast<int>(Between(random, 20, 400))) {
      Reading& reading = readings.emplace_back(Reading{Begin(0) + absl::Seconds(second)});
      const auto value = static_cast<double>(Between(random, 0, 5000));
      if (counts) reading.import_watt_hours = count += value;
      if (!counts) reading.watts = value;
    }
    const auto learned = [&] {
      place_ = MeteredPlace(Timebase());
      for (const Reading& reading : readings) Take({reading}, Begin(24));
      return place_.Save();
    };
    const std::string in_order = learned();
    EXPECT_TRUE(place_.At(Slot(10)).known());
    readings.insert(readings.end(), {readings[3], readings[50], readings[3]});
    for (size_t i = 1; i < readings.size(); ++i) std::swap(readings[i], readings[random() % i]);
    EXPECT_TRUE(learned() == in_order) << counts;
  }
}

TEST_F(MeteredTest, ACounterThatResetsOrExportsGivesThePower) {
  for (int minute = 0; minute <= 120; ++minute) {
    const absl::Time time = Begin(0) + Minutes(minute);
    const double imported = minute < 50 ? 9e6 + 100 * minute : 100 * (minute - 50);
    Take({{.time = time, .import_watt_hours = imported, .export_watt_hours = 25.0 * minute}}, time);
  }
  for (int64_t slot = 0; slot < 8; ++slot)
    EXPECT_EQ(place_.At(Slot(slot)).other, Watts(4500)) << slot;
}

TEST_F(MeteredTest, OneWildValueSpoilsNeitherTheWeekNorTheReserve) {
  for (const double wild : {9e9, -9e9, 99'000.0}) {
    place_ = MeteredPlace(Timebase());
    const int64_t now = 8 * kDay + 40;
    Live(0, now, [&](int64_t slot) { return slot == now - 30 ? wild : Usual(slot); });
    for (int64_t slot = now; slot < now + 8 * kDay; slot += 6) {
      EXPECT_NEAR(Expected(now, slot), slot < now + 7 * kDay ? Usual(slot) : 13'333, 100) << slot;
      EXPECT_LT(Assumed(now, slot), 30'100) << slot;
    }
  }
}

TEST_F(MeteredTest, ACounterThatDropsToZeroOnceOrLeapsIsPassedOver) {
  for (int64_t slot = 0; slot <= 12; ++slot) {
    const double count = slot == 3 ? 0 : slot == 8 ? 2e6 : 1e6 + 1000.0 * static_cast<double>(slot);
    Take({{.time = Begin(slot), .import_watt_hours = count}}, Begin(slot));
  }
  for (int64_t slot = 0; slot < 12; ++slot)
    EXPECT_EQ(place_.At(Slot(slot)).other, Watts(4000)) << slot;
}

TEST_F(MeteredTest, AnAbsurdValueDoesNotBlockAYoungZone) {
  for (int64_t slot = 0; slot < 12; ++slot) {
    const absl::Time time = Begin(slot) + Minutes(7);
    Take({{time, slot == 8 ? 4.3e9 : 20'000}}, time);
  }
  EXPECT_EQ(Assumed(12, 20), 20'000);
}

TEST_F(MeteredTest, AWildLastReadingIsNeitherTomorrowsLoadNorTheFallback) {
  const int64_t now = 8 * kDay + 20;
  Live(0, now, [&](int64_t slot) { return slot == now - 1 ? 400'000 : Usual(slot); });
  EXPECT_LT(Assumed(now, now + 3 * kDay - 1), 12'000);
  EXPECT_NEAR(Assumed(now + 9 * kDay, now + 9 * kDay), 30'000, 100);
}

TEST_F(MeteredTest, TwoAbsurdValuesAtOneTimeOfDayAreNoHabit) {
  const int64_t now = 14 * kDay + 40;
  Live(0, now, [&](int64_t slot) {
    return slot == 5 * kDay + 30 || slot == 12 * kDay + 30 ? 4e9 : Usual(slot);
  });
  for (int64_t slot = now; slot < now + 7 * kDay; ++slot)
    EXPECT_NEAR(Expected(now, slot), Usual(slot), 100) << slot;
}

TEST_F(MeteredTest, AWildLowReadingMakesNoRoom) {
  const int64_t now = 8 * kDay + 20;
  Live(0, now);
  Take({{Begin(now), -200'000}}, Begin(now));
  for (int64_t slot = now; slot < now + 8; ++slot) EXPECT_GE(Assumed(now, slot), 9900) << slot;
}

TEST_F(MeteredTest, AWildReadingReachesNeitherTomorrowNorNextWeekAndEndsWithTheReadings) {
  const int64_t now = 8 * kDay + 20;
  Live(0, now);
  Take({{Begin(now), 800'000}}, Begin(now));
  EXPECT_GE(Assumed(now, now), 800'000);
  EXPECT_LT(Expected(now, now + kDay), 11'000);
  EXPECT_LT(Assumed(now, now + 8 * kDay), 31'000);
  EXPECT_LT(Assumed(now + 8, now + 8), 31'000);
}

TEST_F(MeteredTest, AShortLoadThatComesEveryDayIsNotAbsurd) {
  Live(0, 8 * kDay, [](int64_t slot) { return slot % kDay == 48 ? 40'000 : 500; });
  EXPECT_NEAR(Expected(8 * kDay, 8 * kDay + 48), 40'000, 500);
}

TEST(MeteredInHours, ALoadOfFourSlotsIsNotAbsurd) {
  const Timebase hours(absl::Hours(1));
  MeteredPlace place(hours);
  const StepSeries<Watts> none;
  std::vector<Reading> readings;
  for (Slot slot(1); slot <= Slot(200); ++slot)
    readings.push_back(
        {hours.Begin(slot), slot > Slot(180) && slot <= Slot(184) ? 40'000 : 500, absl::Hours(1)});
  const absl::Time now = readings.back().time;
  place.Take({readings, true}, {now, none, [](SlotRange) { return detail::BookedLoad(); }});
  EXPECT_EQ(place.Renew(now, none, {}).load.At(Slot(182)), Watts(40'000));
}

TEST_F(MeteredTest, ASurgeCountsWhileItLastsAndStaysOnTheRecord) {
  const int64_t now = 8 * kDay + 20;
  Live(0, now, [&](int64_t slot) { return slot >= now - 8 ? 200'000 : Usual(slot); });
  EXPECT_GT(Assumed(now, now + 3), 120'000);
  Live(now, now + 4);
  EXPECT_EQ(Expected(now + 4, now - 2), 200'000);
  EXPECT_LT(Expected(now + 4, now + kDay - 2), 11'000);
}

TEST_F(MeteredTest, TheLatestOfManyReadingsTakesItsRoomAlsoAfterARestart) {
  Live(0, 8 * kDay);
  const absl::Time now = Begin(8 * kDay) + absl::Seconds(40);
  for (int second = 40; second >= 0; --second)
    Take({{now - absl::Seconds(second), second == 0 ? 170'000 : 10'000}}, now);
  const std::string saved = place_.Save();
  place_ = MeteredPlace(Timebase());
  place_.Restore(saved);
  EXPECT_GE(Assumed(8 * kDay, 8 * kDay + 1), 170'000);
}

TEST_F(MeteredTest, TheReserveCoversItsShareOfTheErrors) {
  for (const double quantile : {0.6, 0.9, 0.99}) {
    place_ = MeteredPlace(Timebase());
    place_.set_options({.reserve_quantile = quantile});
    std::mt19937_64 random(2);
    const auto noisy = [&](int64_t slot) {
      return Usual(slot) + static_cast<double>(Between(random, -3000, 3000));
    };
    Live(0, 20 * kDay, noisy);
    const detail::Correction plan = place_.Renew(Begin(20 * kDay), stated_, {});
    double covered = 0;
    for (int64_t slot = 21 * kDay; slot < 27 * kDay; ++slot)
      covered += noisy(slot) <= static_cast<double>(
                                    (plan.load.At(Slot(slot)) + plan.reserve.At(Slot(slot))).value)
                     ? 1
                     : 0;
    EXPECT_GT(covered / (6 * kDay), quantile - 0.05);
    EXPECT_LT(covered / (6 * kDay), quantile + 0.15);
  }
}

TEST_F(MeteredTest, WhenReadingsStopRoomIsKeptForTheFallbackLoad) {
  const int64_t last = 8 * kDay;
  Live(0, last);
  EXPECT_FALSE(place_.IsSilent(Begin(last + 1)));
  EXPECT_LT(Assumed(last + 1, last + 5), 11'000);
  EXPECT_TRUE(place_.IsSilent(Begin(last + 2)));
  EXPECT_EQ(Assumed(last + 2, last + 5), 30'000);
  MeteredPlace long_silent = place_;
  const detail::Correction later = long_silent.Renew(Begin(99 * kDay), stated_, {});
  EXPECT_EQ((later.load + later.reserve).At(Slot(99 * kDay)), Watts(30'000));
  place_.set_options({.fallback_load = Watts(44'000)});
  EXPECT_EQ(Assumed(last + 2, last + 5), 44'000);
  Live(last + 2, last + 3);
  EXPECT_LT(Assumed(last + 3, last + 5), 11'000);
}

TEST_F(MeteredTest, WhatItKeepsStopsGrowing) {
  Live(0, 29 * kDay);
  const size_t bytes = place_.Save().size();
  const size_t cells = place_.cells();
  for (int second = 0; second < 2 * 86'400; second += 100) {
    std::vector<Reading> readings(100);
    for (int i = 0; i < 100; ++i)
      readings[i] = {Begin(29 * kDay) + absl::Seconds(second + i), 9000 + i};
    Take(readings, readings.back().time);
  }
  EXPECT_LE(place_.Save().size(), bytes + 100);
  EXPECT_LE(place_.cells(), cells + 20);
  EXPECT_EQ(Take({MeanOf(0, 5)}, Begin(31 * kDay)), 1);
}

TEST_F(MeteredTest, GoesOnFromWhatItSavedAndIgnoresDamage) {
  Live(0, 3 * kDay);
  const std::string saved = place_.Save();
  for (const size_t length : {saved.size(), saved.size() / 2, size_t{3}}) {
    place_ = MeteredPlace(Timebase());
    place_.Restore(saved.substr(0, length));
    EXPECT_NEAR(Expected(3 * kDay, 3 * kDay + 70), length == saved.size() ? 30'000 : 0, 10);
  }
}

TEST(MeteredSimulation, KeepsOutOfAnEveningThatItWasNeverToldOf) {
  Metering metering;
  for (int64_t slot = 0; slot < 6 * kDay; ++slot)
    metering.load.Append(Slot(slot), Watts(std::llround(Usual(slot))));
  Problem problem = {std::vector<Job>(4, MakeJob(4 * kDay + 60, 4 * kDay + 100, 8, 7000))};
  problem.grid.capacity = StepSeries<Watts>(Watts(32'000));
  const std::vector<Visit> visits(4, {Slots(8)});
  Problem truth = problem;
  for (const auto& [from, watts] : metering.load.steps()) truth.grid.base_load.Append(from, *watts);
  for (const PolicyKind policy : AllPolicies()) {
    const LivedSimulation runs = SimulateVisits(problem, visits, {{policy}}, {}, &metering);
    ASSERT_TRUE(runs.rejected.empty());
    Checked(truth, runs.starts);
  }
}

}  // namespace

}  // namespace gridlevel::testing
