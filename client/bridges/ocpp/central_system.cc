#include "client/bridges/ocpp/central_system.h"

#include <algorithm>
#include <cmath>

#include "client/bridges/ocpp/charger.h"
#include "client/bridges/ocpp/gate.h"
#include "client/bridges/ocpp/metrics.h"
#include "client/bridges/ocpp/refusals.h"
#include "client/bridges/websocket/server.h"
#include "proto/convert.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

// Messages are acted on at once. This is for timeouts and renewals.
constexpr absl::Duration kUpdatePeriod = absl::Milliseconds(250);
// TlsFiles takes up files that it has twice found the same.
constexpr absl::Duration kTlsPeriod = absl::Milliseconds(500);

constexpr int kMostLoadsChecked = 10'000;  // The API's limit.

websocket::Limits LimitsFor(const Config& config) {
  constexpr double kBurstSeconds = 10;
  const auto rate = static_cast<double>(config.max_rate);
  return {.message_bytes = kMaxFrameBytes,
          .messages_per_second = rate,
          .burst = kBurstSeconds * rate,
          // All may return at once after a restart.
          .handshakes = static_cast<size_t>(config.max_chargers),
          .handshake_time = absl::Seconds(30),
          .silence = absl::Minutes(10)};
}

class CentralSystem final : public bridge::Bridge {
 public:
  CentralSystem(const Config& config, History history, std::unique_ptr<TlsFiles> tls)
      : config_(config), history_(std::move(history)), tls_(std::move(tls)) {}

  absl::Status Start(bridge::Loop& loop) {
    const websocket::Server::Doorkeeper doorkeeper{
        .judge = [this](const websocket::Handshake& handshake) { return Judge(handshake); },
        .on_failure =
            [this](const std::string& peer, const std::string& cause) {
              refusals_.Note("handshake", peer, "", cause);
            }};
    GRIDLEVEL_TRY_ASSIGN(server_, websocket::Server::Listen(loop, config_.listen, tls_.get(),
                                                            LimitsFor(config_), doorkeeper));
    if (!config_.has_passwords) AddZone(loop, config_.defaults.zone);
    for (const auto& [id, settings] : config_.chargers) AddZone(loop, settings.zone);
    for (const std::string& id : history_.Expected()) {
      if (config_.has_passwords && !config_.chargers.contains(id)) {
        history_.SetExpected(id, false);
      } else {
        ZoneOf(id).site->recovery().Expect(id);
      }
    }

    loop.Every(kUpdatePeriod, [this] {
      for (auto& [name, zone] : zones_) Update(zone);
    });
    if (tls_ != nullptr) loop.Every(kTlsPeriod, [this] { FollowTlsFiles(); });
    return absl::OkStatus();
  }

  std::string Where() const override {
    return "ocpp=" + Address{config_.listen.host, server_->port()}.ToString();
  }

  bool IsReady() const override {
    return in_date_ && std::ranges::all_of(zones_, [](const auto& zone) {
             return zone.second.site->link().is_up();
           });
  }

  void AddMetrics(Samples& samples) const override {
    for (const auto& [name, zone] : zones_) AddZoneMetrics(*zone.site, zone.chargers, samples);
    AddTally(tally_, samples);
  }

 private:
  struct ChargersOfZone {
    std::unique_ptr<Site> site;
    std::map<std::string, Charger> chargers;
  };

  void AddZone(bridge::Loop& loop, const std::string& name) {
    ChargersOfZone& zone = zones_[name];
    if (zone.site != nullptr) return;
    zone.site =
        std::make_unique<Site>(loop, config_, name, history_, [this, &zone] { Update(zone); });
  }

  ChargersOfZone& ZoneOf(const std::string& charger) {
    return zones_.at(config_.SettingsOf(charger).zone);
  }

  bool HasRoomFor(const std::string& charger) {
    int64_t known = 0;
    for (const auto& [name, zone] : zones_) known += std::ssize(zone.chargers);
    return known < config_.max_chargers || ZoneOf(charger).chargers.contains(charger);
  }

  websocket::Verdict Judge(const websocket::Handshake& handshake) {
    const std::variant<Admission, Refusal> outcome = Admit(handshake, config_);
    if (const auto* refusal = std::get_if<Refusal>(&outcome)) return Refuse(handshake, *refusal);
    const Admission& admission = std::get<Admission>(outcome);
    if (!HasRoomFor(admission.charger))
      return Refuse(handshake, {503, "full", "the bridge has max-chargers already"});
    return {.protocol = handshake.protocols.empty() ? "" : admission.dialect->protocol(),
            .open = [this, admission,
                     peer = handshake.peer](std::shared_ptr<websocket::Socket> socket) {
              return Open(admission, peer, std::move(socket));
            }};
  }

  websocket::Verdict Refuse(const websocket::Handshake& handshake, const Refusal& refusal) {
    refusals_.Note(refusal.reason, handshake.peer, handshake.target, refusal.cause);
    return {refusal.status, refusal.status == 401
                                ? "the id or the password is wrong; the bridge's log says which"
                                : refusal.cause};
  }

  websocket::Socket::Handlers Open(const Admission& admission, const std::string& peer,
                                   std::shared_ptr<websocket::Socket> socket) {
    const auto& [id, dialect] = admission;
    if (!HasRoomFor(id)) {  // Others have finished their handshakes meanwhile.
      socket->Close();
      return {};
    }
    Log(LogLevel::kInfo, "a charger has connected",
        {{"charger", id}, {"protocol", dialect->protocol()}, {"peer", peer}});
    ChargersOfZone& zone = ZoneOf(id);
    const auto [charger, is_new] =
        zone.chargers.try_emplace(id, id, config_, *zone.site, history_, tally_);
    if (is_new) zone.site->NoteNewCharger();
    zone.site->recovery().OnConnect(id);
    return charger->second.Connect(std::move(socket), *dialect);
  }

  void Update(ChargersOfZone& zone) {
    Recovery& recovery = zone.site->recovery();
    for (const auto& [id, charger] : zone.chargers) {
      if (charger.is_online()) recovery.NoteOnline(id);
    }
    recovery.Update([&](const std::string& id) {
      return zone.chargers.contains(id) && zone.chargers.at(id).IsInHand();
    });

    std::pair<absl::Duration, std::string> slowest;
    for (auto& [id, charger] : zone.chargers) {
      charger.Update();
      const Exchange* exchange = charger.exchange();
      if (exchange != nullptr && exchange->answer_time() > slowest.first)
        slowest = {exchange->answer_time(), id};
    }
    std::erase_if(zone.chargers, [](const auto& each) { return each.second.may_be_forgotten(); });
    zone.site->SetSlowest(slowest.second, slowest.first);
    if (zone.site->IsCheckDue()) zone.site->CheckFallbacks(FallbackLoads(zone));
  }

  // Of the chargers that are listed or known, with a car at every connector.
  v1::LoadCheck FallbackLoads(const ChargersOfZone& zone) const {
    std::map<std::string, int> connectors;
    for (const auto& [id, settings] : config_.chargers) {
      if (settings.zone == zone.site->link().zone()) connectors[id] = settings.connectors;
    }
    for (const auto& [id, charger] : zone.chargers) connectors[id] = charger.connectors().count();
    v1::LoadCheck check;
    for (const auto& [id, count] : connectors) {
      if (check.loads_size() == kMostLoadsChecked) break;
      const ChargerSettings& settings = config_.SettingsOf(id);
      v1::SteadyLoad& load = *check.add_loads();
      load.set_meter_id(config_.common.meter_prefix + id);
      load.set_power_watts(count * std::llround(settings.WattsAt(settings.fallback_amperes,
                                                                 settings.phase_count())));
      AddPhases(settings.phases(), load.mutable_phases());
    }
    return check;
  }

  void FollowTlsFiles() {
    tls_->Reload();
    const absl::Status dates = tls_->InDate();
    if (std::exchange(in_date_, dates.ok()) && !dates.ok())
      Log(LogLevel::kError, "not ready", {{"cause", std::string(dates.message())}});
  }

  const Config& config_;
  History history_;
  const std::unique_ptr<TlsFiles> tls_;  // Null without TLS.
  bool in_date_ = true;
  Tally tally_;
  Refusals refusals_{tally_};
  std::unique_ptr<websocket::Server> server_;
  std::map<std::string, ChargersOfZone> zones_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<bridge::Bridge>> StartCentralSystem(bridge::Loop& loop,
                                                                   const Config& config) {
  GRIDLEVEL_TRY_ASSIGN(History history, History::Open(config.common.data_dir));
  GRIDLEVEL_TRY_ASSIGN(std::unique_ptr<TlsFiles> tls,
                       TlsFiles::Open({config.tls_cert, config.tls_key}));
  auto system = std::make_unique<CentralSystem>(config, std::move(history), std::move(tls));
  GRIDLEVEL_TRY(system->Start(loop));
  return system;
}

}  // namespace gridlevel::ocpp
