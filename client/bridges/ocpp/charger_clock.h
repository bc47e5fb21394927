// Tells a charger's wrong clock from messages that come late. Both have a stamp in the past, but a
// backlog arrives faster than it was made, while a clock stays wrong by the same amount.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_CLOCK_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_CLOCK_H_

#include <optional>

#include "absl/time/time.h"

namespace gridlevel::ocpp {

class ChargerClock {
 public:
  struct Reading {
    absl::Time happened;  // By the zone's clock.
    bool is_late;
  };

  // Two stamps that are off alike, and arrive `settle` apart, show a wrong clock.
  explicit ChargerClock(absl::Duration settle) : settle_(settle) {}

  Reading Read(absl::Time stamp, absl::Time now, absl::Duration uptime);

  // How far it is ahead of the zone's; zero if that is about a minute or less.
  absl::Duration skew() const { return skew_; }

 private:
  struct Suspicion {
    absl::Duration offset;
    absl::Duration since;  // An uptime.
  };

  void SetSkew(absl::Duration offset);

  absl::Duration settle_;
  absl::Duration skew_;
  std::optional<Suspicion> suspicion_;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CHARGER_CLOCK_H_
