#include "client/bridges/ocpp/calls.h"

#include <algorithm>

#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

// If the unit is unknown, the second is in watts.
constexpr int kDefaultTries = 2;
// So that a charger whose clock is a little slow finds the profile begun.
constexpr absl::Duration kBackdating = absl::Minutes(2);

}  // namespace

void Calls::SendDefaultAgain() { default_tries_left_ = kDefaultTries; }

void Calls::Queue(Call call) {
  const auto is_same = [&](const Call& other) {
    return other.action == call.action && other.payload == call.payload;
  };
  if (std::ranges::none_of(queued_, is_same)) queued_.push_back(std::move(call));
}

void Calls::MakeNext(Exchange& exchange, const Moment& moment) {
  if (!unit_ && !has_asked_unit_) return AskUnit(exchange);
  if (!unit_ && default_tries_left_ > 0) return SendDefault(exchange);
  for (auto& [number, connector] : connectors_.all()) {
    if (const auto purpose = std::exchange(connector.to_restore, std::nullopt))
      return Restore(exchange, number, *purpose);
    if (!connector.car || connector.car->is_doubtful) continue;
    Transaction& transaction = connector.car->transaction;
    const std::optional<Schedule> wanted = transaction.Wanted(moment);
    if (wanted && transaction.steering().IsDue(*wanted, moment.now))
      return Steer(exchange, number, *wanted);
  }
  if (default_tries_left_ > 0) return SendDefault(exchange);
  for (auto& [number, connector] : connectors_.all()) {
    if (std::exchange(connector.wants_start, false))
      Queue(exchange.dialect().StartTransaction(number));
  }
  if (queued_.empty()) return;
  exchange.Send(queued_.front(), [](const std::optional<Json>&) {});
  queued_.pop_front();
}

void Calls::AskUnit(Exchange& exchange) {
  has_asked_unit_ = true;
  exchange.Send(exchange.dialect().AskUnit(),
                [this, dialect = &exchange.dialect()](const std::optional<Json>& answer) {
                  if (answer) unit_ = dialect->UnitIn(*answer);
                });
}

void Calls::SendDefault(Exchange& exchange) {
  const bool is_last_try = --default_tries_left_ == 0;
  const RateUnit tried = unit_.value_or(is_last_try ? RateUnit::kWatts : RateUnit::kAmperes);
  const Call call = exchange.dialect().SetProfile(StandingProfile(Purpose::kDefault, 0, tried));
  exchange.Send(call, [=, this](const std::optional<Json>& answer) {
    if (answer && Count(*answer)) {
      unit_ = tried;
      default_tries_left_ = 0;
      lacks_default_ = false;
    } else if (is_last_try && !std::exchange(lacks_default_, true)) {
      Log(LogLevel::kWarning,
          "a charger takes no default profile, so in an outage it gives new cars its full power",
          {{"charger", charger_}});
    }
  });
}

// Not every charger can clear a profile, but all can overwrite one.
void Calls::Restore(Exchange& exchange, int number, Purpose purpose) {
  const Profile profile =
      StandingProfile(purpose, purpose == Purpose::kStation ? 0 : number, unit());
  exchange.Send(exchange.dialect().SetProfile(profile), [this](const std::optional<Json>& answer) {
    if (answer) Count(*answer);
  });
}

// What holds while no car is there. A station's limit can only lower the default, so where it
// steers, it is the one to give the fallback current.
Profile Calls::StandingProfile(Purpose purpose, int connector, RateUnit unit) const {
  const absl::Time origin = link_.now() - kBackdating;
  const bool is_station = purpose == Purpose::kStation;
  Schedule schedule = ArrivalSchedule(origin, settings_);
  if (connectors_.is_steered_by_station())
    schedule = Schedule(is_station ? settings_.fallback_amperes : settings_.rated_amperes());
  Profile profile = ToProfile(schedule, origin, unit, settings_);
  profile.purpose = purpose;
  profile.connector = connector;
  if (is_station) profile.start = origin + clock_.skew();
  return profile;
}

void Calls::Steer(Exchange& exchange, int number, const Schedule& schedule) {
  Car& car = *connectors_.all()[number].car;
  Steering& steering = car.transaction.steering();
  const Purpose purpose = steering.purpose();
  // OCPP has no relative limit for a station.
  const bool is_relative = settings_.relative && purpose != Purpose::kStation;
  const absl::Time now = link_.now();
  const absl::Time origin =
      is_relative ? car.transaction.reservation().needs().plugged_in() : now - kBackdating;
  Profile profile = ToProfile(schedule.From(now), origin, unit(), settings_);
  profile.purpose = purpose;
  profile.connector = purpose == Purpose::kStation ? 0 : number;
  if (purpose == Purpose::kTransaction) profile.transaction = car.id;
  if (!is_relative) profile.start = origin + clock_.skew();

  steering.OnSent();
  exchange.Send(exchange.dialect().SetProfile(profile),
                [=, this, serial = car.serial](const std::optional<Json>& answer) {
                  if (!answer) return;
                  const bool accepted = Count(*answer);
                  Connector& connector = connectors_.all()[number];
                  if (!connector.car || connector.car->serial != serial) {
                    if (accepted && purpose != Purpose::kTransaction)
                      connector.to_restore = purpose;
                    return;
                  }
                  Steering& answered = connector.car->transaction.steering();
                  if (!accepted) return answered.OnRefused(connectors_.count() == 1);
                  answered.OnAccepted(schedule, link_.now());
                  if (purpose == Purpose::kStation && !connectors_.is_steered_by_station())
                    SwitchToStation(connector);
                });
}

void Calls::SwitchToStation(Connector& connector) {
  connectors_.SteerByStation();
  connector.to_restore = Purpose::kDefault;
  SendDefaultAgain();
  Log(LogLevel::kWarning, "a charger obeys only the station's limit; set its purpose to station",
      {{"charger", charger_}});
}

bool Calls::Count(const Json& answer) {
  const bool accepted = IsAccepted(answer);
  ++(accepted ? tally_.accepted_profiles : tally_.refused_profiles);
  return accepted;
}

}  // namespace gridlevel::ocpp
