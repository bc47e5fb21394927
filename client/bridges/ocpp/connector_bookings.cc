// The connectors' dealings with the zone.

#include "client/bridges/ocpp/connectors.h"
#include "client/meter/wire.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

void LogRequest(const std::string& charger, const v1::PowerRequest& request, const Needs& needs) {
  Log(LogLevel::kInfo, "asking for a run",
      {{"charger", charger},
       {"request", request.request_id()},
       {"energy", EnergyText(WattHoursOf(request))},
       {"power", PowerText(WattsOf(request))},
       {"by", TimeText(FromProto(request.deadline()))},
       {"from", needs.source()}});
}

}  // namespace

void Connectors::OnSnapshot(const std::vector<v1::Booking>& open, absl::Time now) {
  has_had_snapshot_ = true;
  leftovers_.Clear();
  for (const int number : WithCars())
    connectors_[number].car->transaction.reservation().BeginSnapshot();
  for (const v1::Booking& booking : open) {
    const std::optional<RunId> id = RunId::Parse(booking.request_id());
    if (!id || Adopt(*id, booking, now)) continue;
    leftovers_.Add(*id);
    Log(LogLevel::kInfo, "ending a booking that no car has",
        {{"charger", charger_}, {"request", booking.request_id()}});
  }
  for (const int number : WithCars())
    connectors_[number].car->transaction.reservation().EndSnapshot();
}

// Gives a booking to its car, and returns whether there is one, or may be.
bool Connectors::Adopt(const RunId& id, const v1::Booking& booking, absl::Time now) {
  if (leftovers_.HasEnded(id)) return false;
  Connector& connector = connectors_[id.connector];
  if (!connector.car) {
    if (connector.presence == Presence::kFree || connector.presence == Presence::kPlugged)
      return false;
    Arrive(id.connector, id.name, now, /*seen_to_start=*/false).id =
        id.name.starts_with('~') ? "" : id.name;
  }
  Transaction& transaction = connector.car->transaction;
  Reservation& reservation = transaction.reservation();
  const bool is_own = reservation.id().name == id.name && id.run >= reservation.id().run;
  const bool may_be_own = !transaction.was_seen_to_start() && !reservation.was_ever_asked();
  if (reservation.is_open() || (!is_own && !may_be_own)) return false;
  if (may_be_own && booking.request().has_release())
    reservation.needs().SetPluggedIn(std::min(now, FromProto(booking.request().release())));
  reservation.Adopt(id, booking, transaction.draw(), now);
  return true;
}

Reservation* Connectors::ReservationFor(const std::string& request_id) {
  for (auto& [number, connector] : connectors_) {
    if (connector.car && connector.car->transaction.reservation().id().ToString() == request_id)
      return &connector.car->transaction.reservation();
  }
  return nullptr;
}

bool Connectors::OnEvent(const v1::Event& event) {
  const v1::Booking& booking = event.booking();
  if (!RunId::Parse(booking.request_id())) return false;
  if (Reservation* reservation = ReservationFor(booking.request_id())) reservation->Learn(booking);
  if (!IsOpen(booking)) leftovers_.Remove(booking.request_id());
  // The bridge's own commands have answers instead, and only a snapshot shows the request.
  return event.type() == v1::EVENT_TYPE_REPLACED || event.type() == v1::EVENT_TYPE_ACCEPTED;
}

bool Connectors::OnAnswer(const v1::Command& command, const v1::Answer& answer, absl::Time now) {
  const std::string request_id = meter::KeyOf(command).second;
  if (command.has_report_end() || command.has_cancel()) {
    leftovers_.OnAnswer(request_id, answer);
    return false;
  }
  Reservation* reservation = ReservationFor(request_id);
  return reservation != nullptr && reservation->OnAnswer(command, answer, now);
}

void Connectors::Observe(const Moment& moment) {
  for (auto& [number, connector] : connectors_) {
    if (!connector.car) continue;
    Transaction& transaction = connector.car->transaction;
    const bool is_lost = !moment.online && !transaction.reservation().is_open() &&
                         moment.now >= transaction.reservation().needs().departure();
    if (is_lost) connector.car.reset();
    if (is_lost || connector.car->is_doubtful) continue;

    if (const std::optional<EndOfRun> end = transaction.Observe(moment)) {
      leftovers_.Note(*end);
      leftovers_.Add(end->id);
    }
    LogState(number, moment.now);
  }
}

void Connectors::LogState(int number, absl::Time now) {
  Car& car = *connectors_[number].car;
  const CarState state = car.transaction.State(now);
  if (std::exchange(car.logged_state, state) == state) return;
  const auto log = [&](LogLevel level, const char* message) {
    Log(level, message, {{"charger", charger_}, {"connector", std::to_string(number)}});
  };
  tally_.wake_failures += int{state == CarState::kAsleep};
  if (state == CarState::kAsleep)
    log(LogLevel::kWarning, "a car does not wake, and will lose its run; see pre-charge");
  if (state == CarState::kUncontrolled)
    log(LogLevel::kWarning, "a charger refuses or ignores its profiles");
  if (state == CarState::kStopped)
    log(LogLevel::kInfo, "a car's booking was cancelled or ended, so it stays off");
  if (state == CarState::kFull) log(LogLevel::kInfo, "a car is full");
}

bool Connectors::AreInHand(const Moment& moment) const {
  return std::ranges::all_of(connectors_, [&](const auto& each) {
    const std::optional<Car>& car = each.second.car;
    if (!car) return true;
    const Transaction& transaction = car->transaction;
    const bool has_room = transaction.reservation().is_running(moment.now);
    return !car->is_doubtful &&
           (has_room || transaction.IsSteered(moment) || transaction.steering().has_lost_control());
  });
}

std::optional<v1::Command> Connectors::NextCommand(const std::string& meter, const Moment& moment) {
  if (auto command = leftovers_.NextCommand(meter, moment.now)) return command;
  for (auto& [number, connector] : connectors_) {
    if (!connector.car || connector.car->is_doubtful) continue;
    Transaction& transaction = connector.car->transaction;
    std::optional<v1::Command> command = transaction.NextCommand(meter, moment);
    if (!command) continue;
    if (command->has_submit())
      LogRequest(charger_, command->submit().request(), transaction.reservation().needs());
    return command;
  }
  return std::nullopt;
}

}  // namespace gridlevel::ocpp
