// A zone driven by hand, with its store and a watcher.

#ifndef GRIDLEVEL_TESTS_SERVER_SUPPORT_STORED_ZONE_H_
#define GRIDLEVEL_TESTS_SERVER_SUPPORT_STORED_ZONE_H_

#include <memory>

#include "server/zone/zone.h"
#include "tests/server/support/databases.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {

class StoredZone {
 public:
  StoredZone(TestStore& store, const std::string& name, const ZoneSettings& settings,
             ClockKind clock, absl::Time now = absl::UnixEpoch(), const Limits& limits = {});

  Zone& operator*() { return *zone_; }
  Zone* operator->() { return zone_.get(); }

  void Commit();
  // Loses whatever is not committed.
  void Restart();
  // Runs every checker over the events since the last call, and the zone as it stands. Throws the
  // first broken promise.
  void Check();

  const PromiseChecker& checker() const { return checker_; }

 private:
  TestStore& store_;
  const std::string name_;
  const ClockKind clock_;
  const Limits limits_;
  int64_t epoch_ = 0;
  std::unique_ptr<Zone> zone_;
  PromiseChecker checker_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SERVER_SUPPORT_STORED_ZONE_H_
