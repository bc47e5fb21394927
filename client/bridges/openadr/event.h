// Reads an event's prices and import limits, with the times that its intervals inherit.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_EVENT_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_EVENT_H_

#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/bridges/common/json_input.h"
#include "client/bridges/openadr/spans.h"
#include "core/model/series_edits.h"

namespace gridlevel::openadr {

enum class Version { k30, k31 };

struct Target {
  std::string type;  // Empty in 3.1.
  std::string value;
};

// Whether an event is for a client with these targets. One that names none is for all.
absl::StatusOr<bool> IsFor(const bridge::Json& object, Version version,
                           const std::vector<Target>& targets);

struct EventContext {
  Version version = Version::k31;
  std::set<SeriesKind> kinds;  // Those that are wanted.
  // What has ended before it is left out. Intervals are repeated up to its end.
  TimeRange range;
  absl::Time first_seen;
  double random = 0;  // From -1 to 1, and the same at each poll.
};

// What one poll's events give.
struct Signals {
  std::vector<Span> spans;
  std::string currency;  // Of all prices that name one.
  size_t steps = 0;      // Bounds the work, whatever the server sends.
};

// After an error, `signals` is of no use.
absl::Status AddEvent(const bridge::Json& event, const bridge::Json& program,
                      const EventContext& context, Signals& signals);

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_EVENT_H_
