// A whole running controller: its parts, started and stopped in the right order.

#ifndef GRIDLEVEL_SERVER_DAEMON_H_
#define GRIDLEVEL_SERVER_DAEMON_H_

#include <memory>
#include <optional>

#include "runtime/auth/token_file.h"
#include "runtime/http/http_port.h"
#include "runtime/http/post.h"
#include "server/cluster/cluster.h"
#include "server/config/config.h"
#include "server/engine/solving.h"
#include "server/rpc/rpc_server.h"

namespace gridlevel {

// Checks the files and the URL that `config` names, and touches neither storage nor the network.
absl::Status CheckFiles(const Config& config);

class Daemon {
 public:
  // Returns once requests are served.
  static absl::StatusOr<std::unique_ptr<Daemon>> Start(Config config);
  ~Daemon();

  Address grpc_address() const { return {config_.listen.host, rpc_->port()}; }
  Address http_address() const { return {config_.http.host, http_->port()}; }

 private:
  explicit Daemon(Config config);

  absl::Status OpenStorage();
  absl::Status Listen();
  absl::Status CreateConfiguredZones();
  absl::Status ApplyConfiguration(Zone& zone) const;
  absl::Status Ready() const;
  std::string RenderMetrics();
  void AnnounceReadiness();
  void Supervise();

  const Config config_;
  ZoneSettings zone_defaults_;
  Clock clock_;
  Metrics metrics_;
  std::atomic<bool> started_ = false;
  std::optional<absl::Status> announced_readiness_;
  std::unique_ptr<TokenFile> tokens_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<Engine> engine_;
  std::unique_ptr<Cluster> cluster_;
  std::unique_ptr<RpcServer> rpc_;
  std::unique_ptr<PostHandler> http_calls_;
  std::unique_ptr<HttpPort> http_;
  std::optional<HindsightJudge> hindsight_;
  std::optional<Ticker> supervisor_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_DAEMON_H_
