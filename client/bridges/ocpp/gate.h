// Who may connect, as which charger, and in which version of OCPP.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_GATE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_GATE_H_

#include <string>
#include <variant>

#include "client/bridges/ocpp/config.h"
#include "client/bridges/ocpp/messages/dialect.h"
#include "client/bridges/websocket/socket.h"

namespace gridlevel::ocpp {

struct Admission {
  std::string charger;
  const Dialect* dialect;
};

struct Refusal {
  int status;          // Of HTTP.
  const char* reason;  // A metric's label.
  const char* cause;   // For the log. A client without credentials is told less.
};

std::variant<Admission, Refusal> Admit(const websocket::Handshake& handshake, const Config& config);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_GATE_H_
