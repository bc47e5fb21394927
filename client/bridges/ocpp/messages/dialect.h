// One version of OCPP: what its calls mean, and how to word ours. It keeps no state.
//
// Hear() gives an answer and a report apart, and the rest of the bridge reads only the report. So a
// charger's own backend could give the answers instead.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_DIALECT_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_DIALECT_H_

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/bridges/ocpp/messages/fields.h"
#include "client/bridges/ocpp/messages/profile.h"
#include "client/bridges/ocpp/messages/report.h"

namespace gridlevel::ocpp {

struct Heard {
  std::optional<Error> error;  // If set, the rest means nothing.
  Json answer = Json::object();
  Report report;
};

class Dialect {
 public:
  // By its WebSocket subprotocol, or null.
  static const Dialect* Find(std::string_view protocol);

  virtual ~Dialect() = default;

  virtual const char* protocol() const = 0;
  virtual const char* NameOf(ErrorKind kind) const = 0;

  Heard Hear(const std::string& charger, const Call& call, absl::Time now) const;

  virtual Call SetProfile(const Profile& profile) const = 0;
  virtual Call AskUnit() const = 0;
  // From the answer to AskUnit(). Amperes, if it takes both.
  std::optional<RateUnit> UnitIn(const Json& answer) const;
  static Call AskToBoot();
  // Has the charger say what is going on at its connectors.
  virtual std::vector<Call> AskForState(int connectors) const = 0;
  virtual Call StartTransaction(int connector) const = 0;

 protected:
  // The name under which the bridge starts a transaction.
  static constexpr char kOwnTag[] = "gridlevel";

  // These are worded alike in both versions.
  static Json ScheduleOf(const Profile& profile);
  static Json CommonFieldsOf(const Profile& profile, const char* station_purpose);
  static int IdOf(const Profile& profile);
  static Flow FlowOf(const std::string& state);

 private:
  // Returns whether it knows the action.
  virtual bool HearOwn(const std::string& charger, const Call& call, Heard& heard) const = 0;
  virtual std::string UnitsIn(const Field& answer) const = 0;
};

const Dialect& Ocpp16();
const Dialect& Ocpp201();

bool IsAccepted(const Json& answer);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_DIALECT_H_
