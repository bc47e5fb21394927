// A WebSocket server, with or without TLS, that bounds what one client can cost. Boost.Beast stays
// behind this header.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_SERVER_H_
#define GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_SERVER_H_

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "client/bridges/common/loop.h"
#include "client/bridges/websocket/socket.h"
#include "runtime/net/address.h"
#include "runtime/tls/tls_files.h"

namespace gridlevel::websocket {

struct Limits {
  size_t message_bytes;
  // Beyond these a client is read more slowly, so that it loses nothing.
  double messages_per_second;
  double burst;
  // With more handshakes under way, the oldest is dropped.
  size_t handshakes;
  absl::Duration handshake_time;
  // A client is pinged half-way through, and any bytes from it count as an answer.
  absl::Duration silence;
};

class Server {
 public:
  struct Doorkeeper {
    std::function<Verdict(const Handshake&)> judge;
    // For a client that fails before its handshake is read, unless it has sent nothing.
    std::function<void(const std::string& peer, const std::string& cause)> on_failure;
  };

  // `tls` is null for none, and otherwise must outlive the server. Call it before the loop starts,
  // and destroy the server after the loop has stopped.
  static absl::StatusOr<std::unique_ptr<Server>> Listen(bridge::Loop& loop, const Address& address,
                                                        const TlsFiles* tls, const Limits& limits,
                                                        Doorkeeper doorkeeper);

  virtual ~Server() = default;
  virtual int port() const = 0;
};

}  // namespace gridlevel::websocket

#endif  // GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_SERVER_H_
