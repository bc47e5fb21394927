// What the tests of storage faults ask of a server on the manual clock.

#ifndef GRIDLEVEL_TESTS_FAULT_DATABASE_CHECKS_H_
#define GRIDLEVEL_TESTS_FAULT_DATABASE_CHECKS_H_

#include <string>

#include "absl/strings/match.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {

// For Postgres::Count() and the like.
inline const std::string kSessions = "pg_stat_activity WHERE application_name = 'gridleveld'";

inline Arguments OnDatabase(const std::string& url) {
  return {"--clock", "manual", "--database", url};
}

inline bool Accepts(const Server& server, const std::string& request_id,
                    const std::string& zone = "") {
  const absl::StatusOr<v1::Answer> answer = AnswerTo(server, DayRequest("m", request_id), zone);
  return answer.ok() && !answer->has_rejected();
}

inline bool IsReady(const Server& server) { return server.HttpGet("/readyz").ok(); }

inline bool EventuallyLogs(const Server& server, const std::string& text) {
  return Eventually([&] { return absl::StrContains(server.log(), text); });
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FAULT_DATABASE_CHECKS_H_
