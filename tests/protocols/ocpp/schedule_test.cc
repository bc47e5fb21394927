// What the schedules promise for an outage, on random sites.

#include "client/bridges/ocpp/schedule.h"

#include <gtest/gtest.h>

#include <random>

namespace gridlevel::ocpp {
namespace {

constexpr absl::Time kOutage = absl::FromUnixSeconds(1'800'000'000);

// Any state in which a bridge that was working can leave a car.
Course RandomCourse(const ChargerSettings& settings, std::mt19937& random) {
  const auto within = [&](absl::Duration length) {
    return absl::Seconds(random() % (absl::ToInt64Seconds(length) + 1));
  };
  Course course{.plugged_in = kOutage - absl::Hours(9),
                .renewed = kOutage - within(settings.hold / 2)};
  course.granted_until = kOutage + settings.hold - within(3 * settings.hold);
  const absl::Time start = kOutage - absl::Hours(1) + within(absl::Hours(2));
  if (random() % 2 == 0) course.run = {start, start + within(absl::Hours(2)), 16};
  if (random() % 2 == 0) course.held_until = start;
  return course;
}

TEST(ScheduleTest, EveryBookedCurrentHasEndedBeforeAnyCarFallsBackUnbooked) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const ChargerSettings settings{.hold = absl::Seconds(10 + random() % 3600)};
    std::vector<Course> courses(20);
    for (Course& course : courses) course = RandomCourse(settings, random);
    absl::Time last_booked_current = absl::InfinitePast();
    absl::Time first_unbooked_current = ArrivalSchedule(kOutage, settings).steps.back().from;
    for (const Course& course : courses) {
      const Schedule schedule = MakeSchedule(course, settings);
      ASSERT_EQ(schedule.steps.back().amperes, settings.fallback_amperes);
      ASSERT_LE(schedule.steps.size(), 4);
      for (absl::Time time = kOutage; time < kOutage + absl::Hours(5); time += absl::Seconds(97)) {
        const double amperes = schedule.At(time).amperes;
        const bool is_booked = course.run && course.run->start <= time && time < course.run->end;
        if (amperes > settings.fallback_amperes)
          last_booked_current = std::max(last_booked_current, time);
        if (amperes > 0 && !is_booked)
          first_unbooked_current = std::min(first_unbooked_current, time);
      }
    }
    ASSERT_LT(last_booked_current, first_unbooked_current) << "trial " << trial;
  }
}

TEST(ScheduleTest, LimitsHaveOneDecimalAndNeverRoundUp) {
  const ChargerSettings settings;
  for (const auto& [amperes, limit] :
       {std::pair(15.94, 15.9), std::pair(8.2, 8.2), std::pair(31.99, 31.9)})
    EXPECT_EQ(
        ToProfile(Schedule(amperes), kOutage, RateUnit::kAmperes, settings).periods.at(0).limit,
        limit);
}

}  // namespace

}  // namespace gridlevel::ocpp
