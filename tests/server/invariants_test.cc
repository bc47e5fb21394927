// A check that cannot fail proves nothing, so each of a zone's invariants is shown parts that
// disagree.

#include "server/zone/invariants.h"

#include <gmock/gmock.h>

#include "tests/server/support/stored_zone.h"
#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

// One movable booking, entered in each part by hand.
class InvariantsTest : public ::testing::Test {
 protected:
  InvariantsTest() {
    const Slot start = std::get<Slot>(scheduler_.Submit(0, job_, Slot(0)));
    const BookingKey key{"m", "a"};
    bookings_.Change(bookings_.Add(key, bookings_.table().Locate(key)), [&](Booking& booking) {
      booking.state = v1::STATE_SCHEDULED;
      booking.job = job_;
      booking.start = start;
    });
    accounts_.AddRequest(job_);
    accounts_.AddRun(bookings_[0]);
  }

  std::string Complaint(absl::Time now = absl::UnixEpoch()) {
    return std::string(
        CheckInvariants(bookings_, accounts_, scheduler_, Timebase(), now).message());
  }

  void Change(absl::FunctionRef<void(Booking&)> change) {
    accounts_.RemoveRun(bookings_[0]);
    bookings_.Change(0, change);
    accounts_.AddRun(bookings_[0]);
  }

  const Job job_ = MakeJob(4, 20, 2, 1000);
  Scheduler scheduler_{{}, {}, Slot(0)};
  Bookings bookings_;
  Accounts accounts_{{}, Slot(0)};
};

TEST_F(InvariantsTest, HoldWhenThePartsAgree) { EXPECT_EQ(Complaint(), ""); }

TEST_F(InvariantsTest, NoticeALedgerThatLacksARun) {
  accounts_.RemoveRun(bookings_[0]);
  EXPECT_THAT(Complaint(), HasSubstr("from slot 6 the ledger is not the sum of its bookings"));
}

TEST_F(InvariantsTest, NoticeALedgerThatCountsARequestTwice) {
  accounts_.AddRequest(job_);
  EXPECT_THAT(Complaint(), HasSubstr("from slot 4 the ledger is not the sum of its bookings"));
}

TEST_F(InvariantsTest, NoticeAMoveThatTheBookingMissed) {
  scheduler_.AdoptPlan(std::vector<Move>{{0, Slot(9)}});
  EXPECT_THAT(Complaint(), HasSubstr("job 0 starts at 9 and at 18"));
}

TEST_F(InvariantsTest, NoticeACancellationThatEitherSideMissed) {
  Change([](Booking& booking) { booking.state = v1::STATE_CANCELLED; });
  accounts_.RemoveRequest(job_, {});
  EXPECT_THAT(Complaint(), HasSubstr("1 and 0 jobs are movable"));

  scheduler_.CancelMovable(0);
  EXPECT_EQ(Complaint(), "");

  Change([](Booking& booking) { booking.state = v1::STATE_SCHEDULED; });
  accounts_.AddRequest(job_);
  EXPECT_THAT(Complaint(), HasSubstr("job 0 is movable only to the caller"));
}

TEST_F(InvariantsTest, NoticeAReplacementThatTheSchedulerMissed) {
  Change([](Booking& booking) { booking.job.deadline = Slot(30); });
  EXPECT_THAT(Complaint(), HasSubstr("job 0 has other contents"));
}

TEST_F(InvariantsTest, NoticeLoadThatNoBookingExplains) {
  scheduler_.BookFixed(1, job_, Slot(7));
  EXPECT_THAT(Complaint(), HasSubstr("slot 7 has"));
}

TEST_F(InvariantsTest, NoticeABookingThatTimeHasPassedBy) {
  scheduler_.SkipTo(Slot(19));
  EXPECT_THAT(Complaint(), HasSubstr("not in the state that is due"));
  Change([](Booking& booking) { booking.firm = true; });
  EXPECT_EQ(Complaint(), "");
  EXPECT_THAT(Complaint(Timebase().Begin(Slot(19))), HasSubstr("not in the state that is due"));
}

TEST(ZoneDeathTest, TheTestsRunAZoneThatChecksItselfBeforeEachWrite) {
  TestStore store(StoreKind::kSqlite);
  StoredZone zone(store, "zone", {}, ClockKind::kManual);
  const absl::Time now = zone->now();
  zone->Submit({"m", "a"}, {now, now + absl::Hours(8), {{absl::Hours(1), Watts(1000)}}}, false);
  zone->AdoptPlan(std::vector<Move>{{0, zone->first_open() - Slots(1)}});
  EXPECT_DEATH(zone->TakeWrite(), "broken invariant: booking 0");
}

}  // namespace
}  // namespace gridlevel::testing
