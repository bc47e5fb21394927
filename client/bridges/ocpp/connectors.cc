// The connectors, as the charger reports them.

#include "client/bridges/ocpp/connectors.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {

Connectors::Connectors(const std::string& charger, const Config& config, const ChargerClock& clock,
                       History& history, Tally& tally)
    : charger_(charger),
      config_(config),
      settings_(config.SettingsOf(charger)),
      clock_(clock),
      history_(history),
      tally_(tally),
      first_purpose_(settings_.purpose) {}

int Connectors::count() const {
  return std::max(settings_.connectors, connectors_.empty() ? 0 : connectors_.rbegin()->first);
}

std::vector<int> Connectors::WithCars() const {
  std::vector<int> numbers;
  for (const auto& [number, connector] : connectors_) {
    if (connector.car) numbers.push_back(number);
  }
  return numbers;
}

bool Connectors::has_doubts() const {
  return std::ranges::any_of(connectors_, [](const auto& each) {
    return each.second.car && each.second.car->is_doubtful;
  });
}

void Connectors::OnConnect() {
  for (auto& [number, connector] : connectors_) connector.presence = Presence::kUnknown;
  ResendProfiles();
}

void Connectors::ResendProfiles() {
  for (auto& [number, connector] : connectors_) {
    if (connector.car) connector.car->transaction.steering().Resend();
  }
}

void Connectors::Take(const Report& report, ChargerClock::Reading when) {
  if (!report.transaction.empty() && leftovers_.HasStopped(report.transaction)) return;
  // The car's connector had been guessed, and wrongly.
  if (const int guessed = NumberFor(report);
      report.connector > 0 && guessed > 0 && guessed != report.connector) {
    Leave(guessed, when.happened);
  }
  if (const int number = NumberFor(report); number > 0) {
    TakePresence(report, number, when.happened);
    TakeStep(report, number, when);
    TakeDetails(report, number, when.happened);
    if (report.step == Step::kStopped) Leave(number, when.happened);
  }
  // Its booking may yet turn up in a snapshot.
  if (report.step == Step::kStopped && !report.transaction.empty())
    leftovers_.Note({{0, Leftovers::kEveryRun, report.transaction}, when.happened, Ending::kLeft});
}

// Zero if the report is about no connector, or about one that cannot be told.
int Connectors::NumberFor(const Report& report) const {
  if (report.transaction.empty()) return report.connector;
  for (const auto& [number, connector] : connectors_) {
    if (connector.car && connector.car->id == report.transaction) return number;
  }
  if (report.step == Step::kStopped) return 0;
  if (report.connector > 0) return report.connector;
  // 2.0.1 names the connector only in a transaction's first event. A booking may tell it.
  if (!has_had_snapshot_) return 0;
  std::vector<int> unexplained;
  for (const auto& [number, connector] : connectors_) {
    if (!connector.car && connector.presence == Presence::kOccupied) unexplained.push_back(number);
  }
  if (unexplained.size() == 1) return unexplained[0];
  return count() == 1 && WithCars().empty() ? 1 : 0;
}

void Connectors::TakePresence(const Report& report, int number, absl::Time at) {
  Connector& connector = connectors_[number];
  if (report.presence == Presence::kUnknown) return;
  const bool is_free = report.presence == Presence::kFree;
  if (is_free && connector.occupied_plug != 0 && report.plug != connector.occupied_plug) return;
  const bool is_news = std::exchange(connector.presence, report.presence) != report.presence;
  connector.occupied_plug = is_free ? 0 : report.plug;
  // If it has a transaction after all, the charger refuses another.
  const bool may_lack_transaction =
      report.presence == Presence::kPlugged ||
      (report.presence == Presence::kOccupied && report.step == Step::kNone);
  connector.wants_start = settings_.auto_start && is_news && may_lack_transaction;
  if (is_free) connector.early_needs.reset();
  if (is_free && is_news && is_steered_by_station()) connector.to_restore = Purpose::kStation;
  // These two can trail a start that is real, or flicker.
  const bool suggests_none =
      report.presence == Presence::kPlugged || report.presence == Presence::kOutOfService;
  if (is_free || (suggests_none && connector.car && connector.car->is_doubtful)) Leave(number, at);
}

void Connectors::TakeStep(const Report& report, int number, ChargerClock::Reading when) {
  if (report.step != Step::kStarted && report.step != Step::kGoesOn) return;
  std::optional<Car>& car = connectors_[number].car;
  const bool is_new_start =
      report.step == Step::kStarted && (!car || car->id != report.transaction);
  if (is_new_start) Leave(number, when.happened);
  // Readings can trail the status that ends a transaction.
  if (!car && !is_new_start && connectors_[number].presence == Presence::kFree) return;
  if (!car) {
    const std::string name = report.transaction.empty()
                                 ? absl::StrCat("~", absl::ToUnixSeconds(when.happened))
                                 : report.transaction;
    Arrive(number, name, when.happened, is_new_start);
    if (is_new_start) car->start_stamp = report.stamp;
  }
  if (report.transaction.empty()) return;
  if (car->id != report.transaction) {
    car->id = report.transaction;
    car->transaction.steering().Resend();
    if (!car->transaction.reservation().was_ever_asked())
      car->transaction.reservation().Rename(car->id);
  }
  if (!when.is_late && (report.stamp || is_new_start)) Believe(number, when.happened);
}

void Connectors::TakeDetails(const Report& report, int number, absl::Time at) {
  Connector& connector = connectors_[number];
  if (report.needs) connector.early_needs = report.needs;
  if (!connector.car) return;
  Transaction& transaction = connector.car->transaction;
  transaction.draw().Take(report.flow, at);
  transaction.draw().Take(report.measurement, at);
  if (!report.tag.empty() && connector.car->tag.empty()) {
    connector.car->tag = report.tag;
    MakeGuess(number);
  }
  const std::optional<CarNeeds> needs = std::exchange(connector.early_needs, std::nullopt);
  if (needs && transaction.reservation().needs().TakeFromCar(*needs, transaction.draw())) {
    transaction.reservation().ReviseIf(true);
    transaction.steering().Resend();  // The car waits for a profile in answer.
  }
}

Car& Connectors::Arrive(int number, const std::string& name, absl::Time at, bool seen_to_start) {
  Connector& connector = connectors_[number];
  connector.car = {
      .transaction = Transaction(settings_, first_purpose_, {number, 1, name}, at, seen_to_start),
      .serial = ++arrivals_,
      .is_doubtful = true};
  return *connector.car;
}

void Connectors::Leave(int number, absl::Time at) {
  Connector& connector = connectors_[number];
  if (!connector.car) return;
  Transaction& transaction = connector.car->transaction;
  const Reservation& reservation = transaction.reservation();
  if (reservation.was_ever_asked()) {
    leftovers_.Note({reservation.id(), at,
                     transaction.draw().flow() == Flow::kCarPaused &&
                             transaction.draw().delivered_watt_hours() > 0
                         ? Ending::kFinished
                         : Ending::kLeft});
    if (reservation.booking() == nullptr || reservation.is_open()) leftovers_.Add(reservation.id());
  }
  if (transaction.was_seen_to_start()) {
    history_.Record({charger_, number, connector.car->tag}, reservation.needs().plugged_in(), at,
                    transaction.draw().delivered_watt_hours());
  }
  const Steering& steering = transaction.steering();
  if (steering.accepted() && steering.purpose() != Purpose::kTransaction)
    connector.to_restore = steering.purpose();
  if (connector.car->was_believed)
    Log(LogLevel::kInfo, "a car has left",
        {{"charger", charger_}, {"request", reservation.id().ToString()}});
  connector.car.reset();
}

void Connectors::DoubtAll() {
  for (const int number : WithCars()) connectors_[number].car->is_doubtful = true;
}

void Connectors::DropDoubts(absl::Time now) {
  for (const int number : WithCars()) Believe(number, now);
}

void Connectors::Believe(int number, absl::Time now) {
  Car& car = *connectors_[number].car;
  car.is_doubtful = false;
  if (std::exchange(car.was_believed, true)) return;
  Reservation& reservation = car.transaction.reservation();
  if (car.start_stamp && reservation.needs().plugged_in() < now)
    reservation.needs().SetPluggedIn(std::min(now, *car.start_stamp - clock_.skew()));
  MakeGuess(number);
  Log(LogLevel::kInfo, "a car is plugged in",
      {{"charger", charger_}, {"request", reservation.id().ToString()}});
}

void Connectors::MakeGuess(int number) {
  Car& car = *connectors_[number].car;
  Reservation& reservation = car.transaction.reservation();
  const Guess guess =
      history_.GuessFor({charger_, number, car.tag}, reservation.needs().plugged_in())
          .value_or(Guess{settings_.energy_watt_hours, settings_.stay});
  const bool delay =
      settings_.delay && !config_.never_delayed_tags.contains(absl::AsciiStrToUpper(car.tag));
  reservation.ReviseIf(reservation.needs().SetGuess(guess, delay));
}

}  // namespace gridlevel::ocpp
