// One poll after another: reads all that the server has, and only then changes the zone. It blocks.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_POLLER_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_POLLER_H_

#include <map>
#include <string>

#include "client/bridges/common/zone_series.h"
#include "client/bridges/openadr/memory.h"
#include "client/bridges/openadr/vtn.h"

namespace gridlevel::openadr {

struct EventCounts {
  bool operator==(const EventCounts&) const = default;

  int applied = 0;
  int unused = 0;  // Over, cancelled, or with no payload that is wanted.
  int for_others = 0;
};

class Poller {
 public:
  Poller(const Config& config, Memory memory, const std::atomic<bool>& stopping);

  // `now` is the zone's time.
  absl::StatusOr<EventCounts> Poll(absl::Time now);

 private:
  absl::StatusOr<EventCounts> ReadEvents(const std::vector<Program>& programs, absl::Time now,
                                         Signals& signals);

  absl::Status SetLimits(const TimedSeries& limits, absl::Time now) const;
  absl::Status SetPrices(const TimedSeries& prices, absl::Time now);

  const Config& config_;
  Memory memory_;
  Vtn vtn_;
  const bridge::ZoneSeries limits_;
  const bridge::ZoneSeries prices_;
  // By the event's id and its time of modification.
  std::map<std::string, absl::Time> first_seen_;
};

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_POLLER_H_
