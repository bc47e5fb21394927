// What a WebSocket server and its user tell each other. All of it happens on the loop's thread.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_SOCKET_H_
#define GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_SOCKET_H_

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace gridlevel::websocket {

struct Handshake {
  std::string peer;  // Its IP address.
  std::string target;
  std::string host;
  std::string origin;
  std::string authorization;
  std::vector<std::string> protocols;  // In the client's order.
};

class Socket {
 public:
  // Neither is called once Close() has been.
  struct Handlers {
    std::function<void(std::string_view message)> on_message;
    std::function<void(const std::string& cause)> on_end;
  };

  virtual ~Socket() = default;
  virtual void Send(std::string text) = 0;
  virtual void Close() = 0;
};

struct Verdict {
  int refusal = 0;       // An HTTP status, or 0 to accept.
  std::string cause;     // The refusal's body.
  std::string protocol;  // Empty for none.
  // Called if the handshake completes.
  std::function<Socket::Handlers(std::shared_ptr<Socket>)> open;
};

}  // namespace gridlevel::websocket

#endif  // GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_SOCKET_H_
