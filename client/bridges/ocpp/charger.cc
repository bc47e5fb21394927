#include "client/bridges/ocpp/charger.h"

#include <utility>

#include "client/bridges/common/uptime.h"
#include "core/text/quantities.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {

Charger::Charger(std::string id, const Config& config, Site& site, History& history, Tally& tally)
    : id_(std::move(id)),
      settings_(config.SettingsOf(id_)),
      site_(site),
      tally_(tally),
      clock_(settings_.settle),
      connectors_(id_, config, clock_, history, tally),
      calls_(id_, settings_, connectors_, clock_, site.link(), tally),
      meter_(site.link(), config.common.meter_prefix + id_, *this) {}

websocket::Socket::Handlers Charger::Connect(std::shared_ptr<websocket::Socket> socket,
                                             const Dialect& dialect) {
  exchange_.emplace(id_, std::move(socket), dialect, tally_);
  takes_calls_ = awaits_boot_ = false;
  needs_state_ = true;
  connectors_.OnConnect();
  calls_.SendDefaultAgain();
  StartSettling();
  Update();
  return {.on_message =
              [this](std::string_view text) {
                if (const auto report = exchange_->Receive(text, site_.link().now())) Take(*report);
                Update();
              },
          .on_end =
              [this](const std::string& cause) {
                Log(LogLevel::kInfo, "a charger is gone", {{"charger", id_}, {"cause", cause}});
                exchange_.reset();
              }};
}

void Charger::Take(const Report& report) {
  const bool had_doubts = connectors_.has_doubts();
  if (report.booted && !std::exchange(awaits_boot_, false)) {
    connectors_.DoubtAll();  // A power cut may have ended their transactions.
    has_booted_ = true;
    calls_.SendDefaultAgain();
    connectors_.ResendProfiles();
    // It goes on to send each connector's status.
    needs_state_ = false;
  }
  takes_calls_ |= report.booted || report.step == Step::kStarted;
  const ChargerClock::Reading when = WhenOf(report);
  connectors_.Take(report, when);
  const bool stops_unnamed = report.step == Step::kStopped && report.transaction.empty();
  needs_state_ |= stops_unnamed;
  if (when.is_late || stops_unnamed || (!had_doubts && connectors_.has_doubts())) StartSettling();
}

ChargerClock::Reading Charger::WhenOf(const Report& report) {
  const bridge::ZoneLink& link = site_.link();
  const absl::Time now = link.now();
  // A manual clock may have moved on unheard.
  if (!report.stamp || (link.has_manual_clock() && !link.is_up()))
    return {now, report.made_offline};
  if (report.made_offline) return {std::min(now, *report.stamp - clock_.skew()), true};

  const absl::Duration skew = clock_.skew();
  const ChargerClock::Reading when = clock_.Read(*report.stamp, now, bridge::Uptime());
  if (clock_.skew() == skew) return when;
  if (skew == absl::ZeroDuration()) {
    Log(LogLevel::kWarning, "a charger's clock is wrong, and its profiles are shifted to match",
        {{"charger", id_}, {"says", TimeText(*report.stamp)}});
  }
  connectors_.ResendProfiles();
  return when;
}

void Charger::StartSettling() { settling_ = {bridge::Uptime() + settings_.settle}; }

// First it waits, then it asks and waits again, and then it believes what it has.
void Charger::Settle() {
  if (!settling_ || bridge::Uptime() < settling_->until) return;
  takes_calls_ = true;
  if (settling_->has_asked || !exchange_) {
    if (exchange_ && exchange_->is_calling()) return;
    settling_.reset();
    return connectors_.DropDoubts(site_.link().now());
  }
  if (!std::exchange(has_booted_, true)) {
    awaits_boot_ = true;
    calls_.Queue(Dialect::AskToBoot());
  }
  if (std::exchange(needs_state_, false) || connectors_.has_doubts()) {
    for (Call& call : exchange_->dialect().AskForState(connectors_.count()))
      calls_.Queue(std::move(call));
  }
  StartSettling();
  settling_->has_asked = true;
}

Moment Charger::Now() const {
  const bridge::ZoneLink& link = site_.link();
  return {.now = link.now(),
          .heard = meter_.is_current() ? link.heard() : absl::InfinitePast(),
          .limited = site_.is_limited(),
          .online = is_online(),
          .is_only_connector = connectors_.count() == 1,
          .is_recovering = site_.recovery().is_under_way(),
          .room_amperes =
              settings_.AmperesFor(site_.UsualRoomOf(meter_.id()), settings_.phase_count())};
}

bool Charger::IsInHand() const {
  return is_online() && !settling_ && meter_.is_current() && connectors_.AreInHand(Now());
}

void Charger::Update() {
  if (exchange_) exchange_->Expire(settings_.answer_timeout);
  Settle();
  const Moment moment = Now();
  connectors_.Observe(moment);
  if (meter_.Prepare()) {
    if (const auto command = connectors_.NextCommand(meter_.id(), moment)) meter_.Give(*command);
  }
  if (exchange_ && takes_calls_ && !exchange_->is_calling()) calls_.MakeNext(*exchange_, moment);
}

void Charger::OnSnapshot(const std::vector<v1::Booking>& open) {
  connectors_.OnSnapshot(open, site_.link().now());
  if (connectors_.has_doubts() && (!settling_ || settling_->has_asked)) StartSettling();
  Update();
}

void Charger::OnEvent(const v1::Event& event) {
  if (connectors_.OnEvent(event)) meter_.Refresh();
  Update();
}

void Charger::OnAnswer(const v1::Command& command, const v1::Answer& answer) {
  if (connectors_.OnAnswer(command, answer, site_.link().now())) meter_.Refresh();
  Update();
}

}  // namespace gridlevel::ocpp
