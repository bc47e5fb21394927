// The recounts behind the online invariants tell a right prediction from a wrong one.

#include "core/online/audit.h"

#include "tests/core/online/playing.h"

namespace gridlevel::testing {
namespace {

// A base load of 3 W in slots 0 and 1, and a watt price of 2 in slot 2.
Grid SmallGrid() {
  Grid grid{.cost = {.price_weight = Watts(1)}};
  grid.base_load.Append(Slot(0), Watts(3));
  grid.base_load.Append(Slot(2), Watts(0));
  grid.price.Append(Slot(2), 100);
  grid.price.Append(Slot(3), 0);
  return grid;
}

TEST(Audit, RecountsWhatAJobAdds) {
  Timeline timeline(SmallGrid(), Slot(0));
  const SlotRange range{Slot(0), Slot(50)};
  const Stage stages[] = {{Slots(1), Watts(2)}, {Slots(2), Watts(1)}};
  const auto adds = [&](double cost) {
    return AddsCost(timeline.View(range), range, timeline.grid().cost, stages, Slot(1), cost);
  };
  const double added = (25 - 9) + (1 + 2) + 1;
  EXPECT_TRUE(adds(added));
  EXPECT_FALSE(adds(added + 0.001));
}

TEST(Audit, RecountsWhatAMoveGains) {
  Plan plan(SmallGrid(), Slot(0));
  const Job job = MakeJob(0, 10, 1, 2);
  plan.Book(0, {job.release, job.deadline, job.profile.stages()[0]}, job.profile, Slot(2),
            Claim::kDecided);
  const Move before[] = {{0, Slot(0)}};
  const double change = (4 + 2 * 2) - (25 - 9);
  EXPECT_TRUE(ChangedCost(plan, before, change));
  EXPECT_FALSE(ChangedCost(plan, before, change + 0.001));
}

TEST(AuditDeathTest, TheTestsRunASchedulerThatChecksItsInvariants) {
  Scheduler scheduler({}, {}, Slot(0));
  Accepted(scheduler, 0, MakeJob(0, 10, 1, 2));
  scheduler.CancelMovable(0);
  EXPECT_DEATH(scheduler.CancelMovable(0), "broken invariant");
}

}  // namespace
}  // namespace gridlevel::testing
