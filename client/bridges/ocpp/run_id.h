// A request's id says which transaction it is for, as in "ocpp-1-1-48211". So the zone's bookings
// are all that a restarted bridge needs, and a transaction cannot be booked twice.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_RUN_ID_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_RUN_ID_H_

#include <optional>
#include <string>

namespace gridlevel::ocpp {

struct RunId {
  friend bool operator==(const RunId&, const RunId&) = default;

  // Nothing for a request that is not the bridge's.
  static std::optional<RunId> Parse(const std::string& request_id);
  std::string ToString() const;

  int connector;
  int run;  // From 1. A car that needs more when its run is over gets another.
  // The transaction's id or, if the charger has told none, "~" and when it was first seen.
  std::string name;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_RUN_ID_H_
