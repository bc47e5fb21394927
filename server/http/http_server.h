// HTTP: the status page, /metrics, /healthz and /readyz. Nothing here knows of any meter.

#ifndef GRIDLEVEL_SERVER_HTTP_HTTP_SERVER_H_
#define GRIDLEVEL_SERVER_HTTP_HTTP_SERVER_H_

#include <functional>
#include <memory>
#include <string>

#include "server/api/zone_reader.h"
#include "server/config/config.h"

namespace gridlevel {

class TokenFile;

class HttpServer {
 public:
  struct Sources {
    std::function<std::string()> metrics;
    std::function<absl::Status()> ready;
    ZoneReader& zones;
    // If set, all but the probes need a viewer's token: as a bearer token, or as the password.
    const TokenFile* viewers;
  };

  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const Address& address, Sources sources);

  virtual ~HttpServer() = default;
  virtual int port() const = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_HTTP_HTTP_SERVER_H_
