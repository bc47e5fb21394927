// The gRPC server: the services, health and reflection.

#ifndef GRIDLEVEL_SERVER_RPC_RPC_SERVER_H_
#define GRIDLEVEL_SERVER_RPC_RPC_SERVER_H_

#include <memory>

#include "server/api/unary_calls.h"
#include "server/api/zone_reader.h"
#include "server/config/config.h"

namespace gridlevel {

class Clock;
class Cluster;
class Engine;
class Metrics;
class Store;
class TlsFiles;
class TokenFile;
struct ZoneSettings;

class RpcServer : public ZoneReader {
 public:
  struct Parts {
    const Config& config;
    const ZoneSettings& zone_defaults;
    Store& store;
    Clock& clock;
    Metrics& metrics;
    Engine& engine;
    Cluster& cluster;
    const TokenFile* tokens;
  };

  // Health begins as not serving. Destroying the server ends its calls, within a few seconds.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const Parts& parts);

  virtual int port() const = 0;
  virtual const TlsFiles* tls() const = 0;  // Null without TLS.
  virtual const UnaryCalls& unary_calls() const = 0;
  // Why a new client cannot connect, if it cannot.
  virtual absl::Status Accepting() const = 0;
  virtual void SetServing(bool serving) = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_RPC_SERVER_H_
