#include "server/daemon.h"

#include "core/model/status_macros.h"
#include "runtime/log/log.h"
#include "server/cluster/replica.h"
#include "server/http/connect.h"
#include "server/http/status_page.h"
#include "server/rpc/credentials.h"
#include "server/storage/leases.h"
#include "server/storage/postgres_store.h"
#include "server/storage/sqlite_store.h"

namespace gridlevel {

absl::Status CheckFiles(const Config& config) {
  if (!config.token_file.empty()) GRIDLEVEL_TRY(TokenFile::Open(config.token_file).status());
  if (!config.database.empty()) GRIDLEVEL_TRY(CheckDatabaseUrl(config.database));
  return CheckTlsFiles(config);
}

Daemon::Daemon(Config config)
    : config_(std::move(config)),
      clock_(config_.manual_clock ? ClockKind::kManual : ClockKind::kReal) {}

absl::StatusOr<std::unique_ptr<Daemon>> Daemon::Start(Config config) {
  std::unique_ptr<Daemon> daemon(new Daemon(std::move(config)));
  GRIDLEVEL_TRY(daemon->OpenStorage());
  GRIDLEVEL_TRY(daemon->Listen());
  GRIDLEVEL_TRY(daemon->CreateConfiguredZones());
  GRIDLEVEL_TRY(daemon->cluster_->Join(
      daemon->config_.advertise.value_or(daemon->grpc_address()).ToString()));
  // Waits for the zones to load. One that has just moved to another replica is no failure.
  Engine& engine = *daemon->engine_;
  for (const std::string& zone : engine.Zones()) {
    const absl::Status loaded = engine.Call(zone, [](LiveZone&) { return absl::OkStatus(); });
    // The other zones of a shared database go on, and the engine has logged the damage.
    if (absl::IsDataLoss(loaded) && !daemon->config_.database.empty()) continue;
    if (engine.Hosts(zone)) GRIDLEVEL_TRY(loaded);
  }
  daemon->started_ = true;
  daemon->Supervise();
  daemon->supervisor_.emplace(absl::Milliseconds(100),
                              [self = daemon.get()] { self->Supervise(); });
  daemon->hindsight_.emplace(engine, daemon->clock_);
  return daemon;
}

Daemon::~Daemon() {
  started_ = false;
  supervisor_.reset();
  if (rpc_ != nullptr) rpc_->SetServing(false);
  hindsight_.reset();
  if (cluster_ != nullptr) cluster_->Leave();
}

absl::Status Daemon::OpenStorage() {
  ZoneSettings built_in;
  if (config_.manual_clock) built_in.notice = absl::ZeroDuration();
  GRIDLEVEL_TRY_ASSIGN(zone_defaults_, Patched(built_in, config_.zone_defaults));
  const EngineOptions options{.limits = config_.limits,
                              // More than the cores, since a thread waits while its commit syncs.
                              .threads = static_cast<int>(std::thread::hardware_concurrency()) + 2,
                              .prepare = [this](Zone& zone) { return ApplyConfiguration(zone); }};
  const bool shared = !config_.database.empty();
  // New for each process, so that a replica that restarts is never taken for its former self.
  const std::string replica = NewSecret().substr(0, 16);
  const PgDatabase database(config_.database);
  const int store_connections = config_.database_connections - Leases::kConnections;
  GRIDLEVEL_TRY_ASSIGN(store_, shared ? OpenPostgresStore(database, replica, store_connections)
                                      : OpenSqliteStore(config_.data_dir));
  engine_ = std::make_unique<Engine>(*store_, clock_, metrics_, options);
  cluster_ =
      shared ? MakeReplica(database, replica, *engine_) : MakeSingleServer(*store_, *engine_);
  return absl::OkStatus();
}

absl::Status Daemon::Listen() {
  if (!config_.token_file.empty()) {
    GRIDLEVEL_TRY_ASSIGN(tokens_, TokenFile::Open(config_.token_file));
  }
  GRIDLEVEL_TRY_ASSIGN(rpc_, RpcServer::Start({config_, zone_defaults_, *store_, clock_, metrics_,
                                               *engine_, *cluster_, tokens_.get()}));
  if (config_.insecure && config_.http_calls && !config_.checks_callers() &&
      !config_.http.is_loopback()) {
    Log(LogLevel::kWarning, "whoever reaches the HTTP port is an operator; see --http-calls",
        {{"http", config_.http.ToString()}});
  }
  http_calls_ = MakeConnectHandler(config_, rpc_->unary_calls());
  const bool open_http = config_.public_http.value_or(config_.http.is_loopback());
  GRIDLEVEL_TRY_ASSIGN(
      http_, HttpPort::Start(config_.http, {.metrics = [this] { return RenderMetrics(); },
                                            .ready = [this] { return Ready(); },
                                            .viewers = open_http ? nullptr : tokens_.get(),
                                            .add_routes =
                                                [this](httplib::Server& server) {
                                                  AddStatusPage(*rpc_, server);
                                                  AddCallHint(server);
                                                },
                                            .posts = http_calls_.get(),
                                            .tls = rpc_->tls()}));
  return absl::OkStatus();
}

absl::Status Daemon::CreateConfiguredZones() {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<std::string> stored, store_->ListZones());
  std::vector<std::string> wanted;
  wanted.reserve(config_.zones.size());
  for (const auto& [name, settings] : config_.zones) wanted.push_back(name);
  if (wanted.empty() && stored.empty()) wanted.emplace_back(kDefaultZone);
  for (const std::string& name : wanted) {
    if (std::ranges::binary_search(stored, name)) continue;
    GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings,
                         Patched(zone_defaults_, *ConfiguredSettings(config_, name)));
    const absl::Status created = store_->CreateZone(Zone::Initial(name, settings, clock_.Now()));
    // Another replica may be starting with the same configuration.
    if (!absl::IsAlreadyExists(created)) GRIDLEVEL_TRY(created);
  }
  return absl::OkStatus();
}

absl::Status Daemon::ApplyConfiguration(Zone& zone) const {
  const std::optional<v1::ZoneSettings> settings = ConfiguredSettings(config_, zone.name());
  absl::Status applied = settings ? zone.ConfigureOnce(*settings) : absl::OkStatus();
  if (const auto circuits = config_.circuits.find(zone.name());
      circuits != config_.circuits.end()) {
    applied.Update(zone.SetCircuitsOnce(circuits->second));
  }
  if (applied.ok() || !started_) return applied;
  // A zone taken over from another replica must be served all the same.
  Log(LogLevel::kError, "the configuration does not apply",
      {{"cause", std::string(applied.message())}});
  return absl::OkStatus();
}

absl::Status Daemon::Ready() const {
  if (!started_) return absl::UnavailableError("starting or stopping");
  GRIDLEVEL_TRY(cluster_->Serving());
  GRIDLEVEL_TRY(engine_->Serving());
  return rpc_->Accepting();
}

std::string Daemon::RenderMetrics() {
  std::vector<ZoneReport> reports;
  // A zone that is not loaded has no gauges in this scrape.
  for (const std::string& zone : engine_->Zones()) {
    if (auto report = engine_->Report(zone)) reports.push_back(*std::move(report));
  }
  return metrics_.Render(Ready().ok(), reports);
}

void Daemon::AnnounceReadiness() {
  const absl::Status ready = Ready();
  const std::optional<absl::Status> before = std::exchange(announced_readiness_, ready);
  if (before == ready || !started_) return;
  rpc_->SetServing(ready.ok());
  if (!ready.ok()) {
    Log(LogLevel::kError, "not ready", {{"cause", std::string(ready.message())}});
  } else if (before) {
    Log(LogLevel::kInfo, "ready again");
  }
}

void Daemon::Supervise() {
  AnnounceReadiness();
  if (tokens_ != nullptr) tokens_->Reload();
}

}  // namespace gridlevel
