#include "core/model/series_edits.h"

#include <gmock/gmock.h>

#include "core/model/input_limits.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using absl::Hours;
using ::testing::HasSubstr;

absl::Time Hour(int64_t hour) { return absl::UnixEpoch() + Hours(hour); }

absl::Time Utc(int month, int day, int hour) {
  return absl::FromCivil(absl::CivilHour(2027, month, day, hour), absl::UTCTimeZone());
}

TimedSeries RandomSeries(std::mt19937_64& random) {
  TimedSeries series;
  for (int64_t hour = Between(random, 0, 9); hour < 20; hour += Between(random, 1, 8)) {
    series.push_back({Hour(hour), static_cast<double>(Between(random, 1, 3))});
    if (random() % 4 == 0) series.back().value.reset();
  }
  return series;
}

TEST(SeriesEdits, AgreeWithTheirDefinitionsAtEveryHour) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 500; ++round) {
    const TimedSeries top = RandomSeries(random);
    const TimedSeries bottom = RandomSeries(random);
    const int64_t begin = Between(random, 0, 20);
    const TimeRange range{Hour(begin), Hour(begin + Between(random, 1, 9))};
    TimedSeries trimmed = top;
    ForgetBefore(range.begin, trimmed);
    ASSERT_LE(std::ranges::count_if(
                  trimmed, [&](const TimedPoint& point) { return point.time <= range.begin; }),
              2);
    for (absl::Time time = Hour(-1); time < Hour(30); time += Hours(1)) {
      const std::optional<double> value = ValueAt(top, time);
      const bool is_inside = time >= range.begin && time < range.end;
      ASSERT_EQ(ValueAt(Overlay(top, bottom), time), value ? value : ValueAt(bottom, time));
      ASSERT_EQ(ValueAt(OnlyIn(range, top), time), is_inside ? value : std::nullopt);
      ASSERT_EQ(ValueAt(Without(range, top), time), is_inside ? std::nullopt : value);
      ASSERT_TRUE(time < range.begin || ValueAt(trimmed, time) == value);
    }
  }
}

TEST(Repetition, FollowsTheClockOnTheWallThroughBothChanges) {
  const Repetition tariff{
      1, "Europe/Berlin", {{Hours(2) + absl::Minutes(30), 5}, {Hours(6), 300}, {Hours(22), 100}}};
  const TimedSeries year = Unrolled(SeriesKind::kPrice, tariff, {Utc(1, 1, 0), Utc(12, 1, 0)});
  EXPECT_EQ(CheckSeries(SeriesKind::kPrice, year), absl::OkStatus());
  EXPECT_EQ(ValueAt(year, Utc(1, 1, 0)), 100);
  EXPECT_EQ(ValueAt(year, Utc(3, 27, 4)), 5);
  EXPECT_EQ(ValueAt(year, Utc(3, 28, 1)), 5);  // There is no 02:30 that night.
  EXPECT_EQ(ValueAt(year, Utc(3, 28, 4)), 300);
  EXPECT_EQ(ValueAt(year, Utc(10, 31, 1)), 5);  // The second 02:00.
  EXPECT_EQ(ValueAt(year, Utc(10, 31, 4)), 5);
  EXPECT_EQ(ValueAt(year, Utc(10, 31, 5)), 300);
}

TEST(Repetition, AWeekBeginsOnMondayAndALimitHoldsBeyondTheRange) {
  const Repetition limit{7, "UTC", {{Hours(0), 11'000}, {Hours(5 * 24), 50'000}}};
  const TimedSeries series = Unrolled(SeriesKind::kCapacity, limit, {Utc(1, 3, 12), Utc(1, 20, 0)});
  EXPECT_EQ(ValueAt(series, Utc(1, 3, 12)), 50'000);  // A Sunday.
  EXPECT_EQ(ValueAt(series, Utc(1, 8, 23)), 11'000);
  EXPECT_EQ(ValueAt(series, Utc(1, 9, 0)), 50'000);
  EXPECT_EQ(ValueAt(series, Utc(6, 5, 12)), 11'000);
}

TEST(Repetition, IsAddedToAnotherAndLowersADatedLimit) {
  const Repetition night{1, "UTC", {{Hours(2), std::nullopt}, {Hours(22), 9}}};
  const Repetition morning{1, "UTC", {{Hours(1), 4}, {Hours(8), std::nullopt}}};
  const Repetition both = Overlay(morning, night);
  EXPECT_EQ(both,
            (Repetition{1, "UTC", {{Hours(1), 4}, {Hours(8), std::nullopt}, {Hours(22), 9}}}));
  const TimedSeries limit =
      WithRepetition(SeriesKind::kCapacity, {{kAlways, 7}}, both, {Hour(0), Hour(99)});
  for (int64_t hour = 0; hour < 72; ++hour)
    EXPECT_EQ(ValueAt(limit, Hour(hour)), hour % 24 >= 1 && hour % 24 < 8 ? 4 : 7);
}

TEST(Repetition, IsRefusedWithTheCause) {
  const auto refusal = [](const Repetition& repetition) {
    return std::string(CheckRepetition(SeriesKind::kPrice, repetition).message());
  };
  for (const char* zone : {"", "Mars/Olympus", "../../etc/localtime", "localtime"})
    EXPECT_THAT(refusal({1, zone, {{Hours(0), 1}}}), HasSubstr("known time zone"));
  EXPECT_THAT(refusal({1, "UTC", {{Hours(24), 1}}}), HasSubstr("within one day"));
  EXPECT_THAT(refusal({7, "UTC"}), HasSubstr("1 to 2016 points"));
  EXPECT_NE(refusal({1, "UTC", {{Hours(2), 1}, {Hours(1), 1}}}), "");
}

}  // namespace

}  // namespace gridlevel::testing
