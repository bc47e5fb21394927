// What one meter has booked cannot make a zone's later steps long, or its memory grow.

#include <gmock/gmock.h>
#include <malloc.h>

#include "absl/strings/str_cat.h"
#include "tests/server/support/stored_zone.h"

namespace gridlevel::testing {
namespace {

using absl::Hours;
using absl::Minutes;

constexpr absl::Time kEpoch = absl::UnixEpoch();

TimedRequest AnHour(absl::Duration from, absl::Duration window) {
  return {kEpoch + from, kEpoch + from + window, {{Hours(1), Watts(1000)}}};
}

const Booking& Submit(StoredZone& zone, const std::string& meter_id, int number,
                      const TimedRequest& request, bool replace = false) {
  return *std::get<const Booking*>(
      zone->Submit({meter_id, absl::StrCat(number)}, request, replace));
}

class BoundedStepsTest : public ::testing::Test {
 protected:
  StoredZone Make(ClockKind clock, const Limits& limits = {}) {
    const ZoneSettings settings{.notice = absl::ZeroDuration()};
    return {store_, absl::StrCat("zone ", ++zones_), settings, clock, kEpoch, limits};
  }

  // All start at 01:00.
  static void BookMany(StoredZone& zone) {
    for (int i = 0; i < kMany; ++i) Submit(zone, "m", i, AnHour(Hours(1), Hours(1)));
  }

  static constexpr int kMany = 50;
  static constexpr int64_t kLittleWork = 3000;
  TestStore store_{StoreKind::kSqlite};
  int zones_ = 0;
};

TEST_F(BoundedStepsTest, PastItsLimitOnWorkAMetersBookingsAreFirmAtOnce) {
  // A week's window takes about 8,500.
  StoredZone zone = Make(ClockKind::kManual, {.work_per_meter = 20'000});
  const TimedRequest costly = AnHour(Hours(1), Hours(7 * 24));
  EXPECT_FALSE(Submit(zone, "m", 0, costly).firm);
  EXPECT_FALSE(Submit(zone, "m", 1, costly).firm);
  zone.Commit();
  zone.Restart();
  const Slot third = Submit(zone, "m", 2, costly).start;
  const Slot fourth = Submit(zone, "m", 3, costly).start;
  EXPECT_EQ(zone->bookings().counts().firm, 2);
  EXPECT_GE(fourth - third, Slots(4)) << "each should get its cheapest start";

  EXPECT_FALSE(Submit(zone, "m", 4, AnHour(Hours(1), Hours(24))).firm) << "a plain one";
  EXPECT_FALSE(Submit(zone, "neighbour", 0, costly).firm);
  EXPECT_FALSE(Submit(zone, "m", 0, AnHour(Hours(2), Hours(7 * 24)), true).firm);
  zone->Cancel({"m", "1"});
  EXPECT_FALSE(Submit(zone, "m", 5, costly).firm);
  zone.Commit();
  zone.Restart();
  zone->AdvanceTo(kEpoch + Hours(8 * 24));
  zone.Check();
}

TEST_F(BoundedStepsTest, TimeGivesTheSameEventsHoweverItIsCut) {
  for (const ClockKind clock : {ClockKind::kManual, ClockKind::kReal}) {
    StoredZone whole = Make(clock);
    StoredZone cut = Make(clock);
    BookMany(whole);
    BookMany(cut);
    for (const absl::Duration time : {Minutes(61), Minutes(121), Hours(9 * 24)}) {
      whole->AdvanceTo(kEpoch + time);
      int steps = 1;
      for (; !cut->AdvanceTowards(kEpoch + time, kLittleWork); ++steps) cut.Check();
      EXPECT_GT(steps, 5) << time;
      whole.Check();
      cut.Check();
    }
    const auto are_same = [](const v1::Event& a, const v1::Event& b) {
      return a.SerializeAsString() == b.SerializeAsString();
    };
    EXPECT_TRUE(std::ranges::equal(whole.checker().history(), cut.checker().history(), are_same));
    EXPECT_EQ(cut->bookings().table().size(), 0);
  }
}

TEST_F(BoundedStepsTest, ACommandFindsALateBookingAsItShouldBe) {
  StoredZone zone = Make(ClockKind::kReal);
  BookMany(zone);
  ASSERT_FALSE(zone->AdvanceTowards(kEpoch + Minutes(61), kLittleWork));
  ASSERT_EQ(zone->bookings()[49].state, v1::STATE_SCHEDULED);
  EXPECT_EQ(std::get<Rejection>(zone->Cancel({"m", "49"})).reason, Reason::kAlreadyStarted);

  zone.Commit();
  zone.Restart();
  ASSERT_FALSE(zone->AdvanceTowards(kEpoch + Hours(3), kLittleWork));
  EXPECT_EQ(zone->Revoke(std::vector<JobId>{48}), 0);
  EXPECT_EQ(Submit(zone, "m", 47, AnHour(Hours(1), Hours(1))).state, v1::STATE_DONE);
  zone.Check();
}

TEST_F(BoundedStepsTest, ReplacingAgainAndAgainTakesNoMoreMemory) {
  // With a release ahead, with one that has come, and held back by a capacity.
  for (const auto& [from, capacity] : {std::pair(24, false), {0, false}, {24, true}}) {
    StoredZone zone = Make(ClockKind::kManual);
    if (capacity) Must(zone->SetSeries(SeriesKind::kCapacity, {{kEpoch + Hours(30), 0}}));
    const auto heap_after = [&, from = from](int replacements) {
      for (int i = 0; i < replacements; ++i) {
        Submit(zone, "m", 0, AnHour(Hours(from), Hours(8 + i % 2)), true);
        if (i % 1000 == 999) zone->TakeWrite();
      }
      const struct mallinfo2 heap = mallinfo2();
      return static_cast<int64_t>(heap.uordblks + heap.hblkhd);
    };
    const int64_t warm = heap_after(5000);
    EXPECT_LT(heap_after(40'000) - warm, 80'000) << from << " " << capacity;
  }
}

}  // namespace
}  // namespace gridlevel::testing
