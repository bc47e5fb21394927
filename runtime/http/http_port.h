// A service's HTTP port: /metrics, /healthz, /readyz, and whatever else it adds.

#ifndef GRIDLEVEL_RUNTIME_HTTP_HTTP_PORT_H_
#define GRIDLEVEL_RUNTIME_HTTP_HTTP_PORT_H_

#include <functional>
#include <memory>
#include <string>

#include "runtime/net/address.h"

namespace httplib {
class Server;
}

namespace gridlevel {

class PostHandler;
class TlsFiles;
class TokenFile;

inline constexpr char kPlainText[] = "text/plain; charset=utf-8";

class HttpPort {
 public:
  // The functions are called on the port's own threads.
  struct Sources {
    std::function<std::string()> metrics;
    std::function<absl::Status()> ready;
    // If set, all but the probes need a viewer's token: as a bearer token, or as the password.
    const TokenFile* viewers = nullptr;
    std::function<void(httplib::Server&)> add_routes;  // May be empty.
    const PostHandler* posts = nullptr;                // Without one, the port is read-only.
    const TlsFiles* tls = nullptr;                     // If set, a client may choose TLS.
  };

  static absl::StatusOr<std::unique_ptr<HttpPort>> Start(const Address& address, Sources sources);

  virtual ~HttpPort() = default;
  virtual int port() const = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_HTTP_HTTP_PORT_H_
