#include "core/model/billing_period.h"

#include <gmock/gmock.h>

#include "core/text/quantities.h"

namespace gridlevel::testing {
namespace {

std::string PeriodAround(const char* text, const char* moment,
                         absl::Duration slot = absl::Minutes(15)) {
  absl::Time time;
  EXPECT_TRUE(absl::ParseTime(absl::RFC3339_full, moment, &time, nullptr));
  const Timebase slots(slot);
  const SlotRange period = ParseBillingPeriod(text)->Around(slots.Floor(time), slots);
  return TimeText(slots.Begin(period.begin)) + " " + TimeText(slots.Begin(period.end));
}

TEST(BillingPeriod, FollowsTheLocalCalendar) {
  EXPECT_EQ(PeriodAround("month in Europe/Berlin", "2027-02-28T23:00:00Z"),
            "2027-02-28T23:00:00Z 2027-03-31T22:00:00Z");
  EXPECT_EQ(PeriodAround("month from 15", "2027-01-14T23:59:00Z"),
            "2026-12-15T00:00:00Z 2027-01-15T00:00:00Z");
  EXPECT_EQ(PeriodAround("week", "2027-01-04T00:00:00Z"),
            "2027-01-04T00:00:00Z 2027-01-11T00:00:00Z");
  EXPECT_EQ(PeriodAround("year", "2028-12-31T12:00:00Z"),
            "2028-01-01T00:00:00Z 2029-01-01T00:00:00Z");
}

TEST(BillingPeriod, HoldsTheSlotsThatBeginInIt) {
  EXPECT_EQ(PeriodAround("day in Asia/Kolkata", "2027-01-04T18:45:00Z", absl::Hours(1)),
            "2027-01-03T19:00:00Z 2027-01-04T19:00:00Z");
}

TEST(BillingPeriod, ReadsWhatItWrites) {
  for (const char* text : {"none", "week in UTC", "month from 28 in America/Los_Angeles"})
    EXPECT_EQ(BillingPeriodText(*ParseBillingPeriod(text)), text);
}

TEST(BillingPeriod, AnErrorNamesItsCause) {
  for (const auto& [text, cause] : {std::pair("", "none, day"),
                                    {"30d", "none, day"},
                                    {"month from 31", "1 to 28"},
                                    {"month from first", "1 to 28"},
                                    {"week from 2", "only if it is a month"},
                                    {"month in Europe/Atlantis", "known time zone"},
                                    {"month in ../../etc/localtime", "known time zone"},
                                    {"month in UTC from 2", "and then a time zone"},
                                    {"month from", "and then a time zone"}}) {
    EXPECT_THAT(std::string(ParseBillingPeriod(text).status().message()),
                ::testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace gridlevel::testing
