// The connectors' dealings with the zone.

#include "client/bridges/ocpp/connectors.h"
#include "proto/convert.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {
namespace {

const std::string& RequestIdOf(const v1::Command& command) {
  if (command.has_cancel()) return command.cancel().request_id();
  if (command.has_confirm()) return command.confirm().request_id();
  if (command.has_report_end()) return command.report_end().request_id();
  if (command.has_report_start()) return command.report_start().request_id();
  return command.submit().request().request_id();
}

}  // namespace

void Connectors::OnSnapshot(const std::vector<v1::Booking>& open, absl::Time now) {
  leftovers_.Clear();
  for (const int number : WithCars())
    connectors_[number].car->transaction.reservation().BeginSnapshot();
  for (const v1::Booking& booking : open) {
    const std::optional<RunId> id = RunId::Parse(booking.request_id());
    if (id && !Adopt(*id, booking, now)) leftovers_.Add(*id);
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
  if (command.has_report_end() || command.has_cancel()) {
    leftovers_.OnAnswer(RequestIdOf(command), answer);
    return false;
  }
  Reservation* reservation = ReservationFor(RequestIdOf(command));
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

    const bool slept = transaction.State(moment.now) == CarState::kAsleep;
    if (const std::optional<EndOfRun> end = transaction.Observe(moment)) {
      leftovers_.Note(*end);
      leftovers_.Add(end->id);
    }
    if (slept || transaction.State(moment.now) != CarState::kAsleep) continue;
    ++tally_.wake_failures;
    Log(LogLevel::kWarning, "a car does not wake; see pre-charge",
        {{"charger", charger_}, {"connector", std::to_string(number)}});
  }
}

std::optional<v1::Command> Connectors::NextCommand(const std::string& meter, const Moment& moment) {
  if (auto command = leftovers_.NextCommand(meter, moment.now)) return command;
  for (auto& [number, connector] : connectors_) {
    if (!connector.car || connector.car->is_doubtful) continue;
    if (auto command = connector.car->transaction.NextCommand(meter, moment)) return command;
  }
  return std::nullopt;
}

}  // namespace gridlevel::ocpp
