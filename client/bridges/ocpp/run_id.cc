#include "client/bridges/ocpp/run_id.h"

#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "client/bridges/ocpp/messages/report.h"

namespace gridlevel::ocpp {

std::optional<RunId> RunId::Parse(const std::string& request_id) {
  constexpr int kMostRuns = 1'000'000;
  const std::vector<std::string> parts = absl::StrSplit(request_id, absl::MaxSplits('-', 3));
  RunId id{};
  if (parts.size() != 4 || !absl::SimpleAtoi(parts[1], &id.connector) ||
      !absl::SimpleAtoi(parts[2], &id.run))
    return std::nullopt;
  id.name = parts[3];
  const bool in_range =
      id.connector >= 1 && id.connector <= kMaxConnectors && id.run >= 1 && id.run <= kMostRuns;
  return in_range && id.ToString() == request_id ? std::optional(id) : std::nullopt;
}

std::string RunId::ToString() const {
  return absl::StrCat("ocpp-", connector, "-", run, "-", name);
}

}  // namespace gridlevel::ocpp
