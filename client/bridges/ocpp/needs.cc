#include "client/bridges/ocpp/needs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "proto/convert.h"

namespace gridlevel::ocpp {
namespace {

// Inside the window that a zone allows by default.
constexpr absl::Duration kLongestAsked = absl::Hours(7 * 24);
// With less than this share of its energy to go, a car that is not full was misjudged.
constexpr double kNearlyAll = 0.05;

}  // namespace

double WattHoursOf(const v1::PowerRequest& request) {
  const auto of = [](const auto& stage) {
    return static_cast<double>(stage.power_watts()) *
           absl::ToDoubleHours(FromProto(stage.duration()));
  };
  double watt_hours = of(request);
  for (const v1::Stage& stage : request.stages()) watt_hours += of(stage);
  return watt_hours;
}

double WattsOf(const v1::PowerRequest& request) {
  int64_t watts = request.power_watts();
  for (const v1::Stage& stage : request.stages()) watts = std::max(watts, stage.power_watts());
  return static_cast<double>(watts);
}

Needs::Needs(const ChargerSettings& settings, absl::Time plugged_in)
    : settings_(&settings),
      plugged_in_(plugged_in),
      guess_{settings.energy_watt_hours, settings.stay},
      delay_(settings.delay),
      room_amperes_(settings.most_amperes()) {}

absl::Time Needs::departure() const {
  return car_.departure.value_or(stated_ ? stated_->departure : plugged_in_ + guess_.stay);
}

double Needs::watt_hours() const {
  if (car_.watt_hours) return delivered_when_car_spoke_ + *car_.watt_hours;
  return stated_ ? stated_->watt_hours : guess_.watt_hours;
}

const char* Needs::source() const {
  if (car_.watt_hours) return "the car";
  if (stated_) return "the booking";
  return guess_.watt_hours == settings_->energy_watt_hours && guess_.stay == settings_->stay
             ? "the settings"
             : "past visits";
}

bool Needs::SetGuess(const Guess& guess, bool delay) {
  const bool differs =
      guess.watt_hours != guess_.watt_hours || guess.stay != guess_.stay || delay != delay_;
  guess_ = guess;
  delay_ = delay;
  return differs && !stated_;
}

bool Needs::TakeFromCar(const CarNeeds& car, const Draw& draw) {
  if (std::exchange(car_, car) == car) return false;
  delivered_when_car_spoke_ = draw.delivered_watt_hours();
  return true;
}

bool Needs::SetRoom(double amperes, bool may_lower) {
  // Beside a metered load the room changes all the time.
  constexpr double kWorthwhileGain = 1.2;
  amperes = std::clamp(amperes, std::min(kLeastAmperes, settings_->most_amperes()),
                       settings_->most_amperes());
  const bool is_restored = amperes == settings_->most_amperes() && room_amperes_ < amperes;
  const bool is_raised = is_restored || amperes >= kWorthwhileGain * room_amperes_;
  const bool is_lowered = may_lower && amperes < room_amperes_;
  if (!is_raised && !is_lowered) return false;
  room_amperes_ = amperes;
  return true;
}

bool Needs::TakeFromZone(const v1::Booking& booking, const Draw& draw) {
  const v1::PowerRequest& request = booking.request();
  stated_ = {WattHoursOf(request) + draw.delivered_watt_hours(),
             FromProto(request.deadline()),
             WattsOf(request),
             PhasesOf(request.phases()).value_or(kAllPhases),
             request.has_release() ? std::optional(FromProto(request.release())) : std::nullopt,
             request.best_effort()};
  // Whoever replaced it may not have known the charger's power and phases, or that it can be
  // offline.
  const bool fits_charger =
      request.stages().empty() && request.power_watts() == std::llround(WattsUsed(draw)) &&
      PhasesOf(request.phases()) == PhasesUsed(draw) && booking.moves() != v1::MOVES_UNSPECIFIED;
  // A relative profile counts from the time of plugging in, which must outlast a restart.
  const bool keeps_origin = !settings_->relative || stated_->not_before == plugged_in_;
  return !fits_charger || !keeps_origin || car_.watt_hours || car_.departure;
}

void Needs::BeginNextRun() {
  asks_for_least_ = false;
  if (stated_) stated_->best_effort = true;
}

Phases Needs::PhasesUsed(const Draw& draw) const {
  const int stated = stated_ ? std::popcount(stated_->phases) : kPhaseCount;
  const int used = car_.phases.value_or(draw.phases() > 0 ? draw.phases() : stated);
  Phases phases = 0;
  for (int phase = 1; phase <= kPhaseCount && std::popcount(phases) < used; ++phase)
    phases |= settings_->phases() & OnlyPhase(phase);
  return phases;
}

double Needs::WattsUsed(const Draw& draw) const {
  const int phases = std::popcount(PhasesUsed(draw));
  double amperes = std::min(room_amperes_, car_.max_amperes.value_or(HUGE_VAL));
  if (asks_for_least_) amperes = std::min(amperes, settings_->fallback_amperes);
  if (stated_) amperes = std::min(amperes, settings_->AmperesFor(stated_->watts, phases));
  return settings_->WattsAt(std::max(amperes, kLeastAmperes), phases);
}

v1::PowerRequest Needs::Request(absl::Time now, const Draw& draw) const {
  double energy = watt_hours() - draw.delivered_watt_hours();
  if (energy < kNearlyAll * watt_hours()) energy = settings_->energy_watt_hours;
  const double watts = WattsUsed(draw);
  const absl::Duration duration =
      std::min(absl::Seconds(std::ceil(energy / watts * 3600)), kLongestAsked);
  // A window with no time to spare starts as soon as there is room.
  const bool is_urgent = departure() <= now || (!delay_ && !stated_);
  const absl::Time deadline =
      is_urgent ? now + duration : std::min(departure(), now + kLongestAsked);

  v1::PowerRequest request;
  const bool starts_later =
      stated_ && stated_->not_before > now && !is_urgent && !settings_->relative;
  // A restarted bridge reads the time of plugging in from it.
  ToProto(starts_later ? *stated_->not_before : plugged_in_, request.mutable_release());
  ToProto(deadline, request.mutable_deadline());
  ToProto(duration, request.mutable_duration());
  request.set_power_watts(std::llround(watts));
  request.set_best_effort(!stated_ || stated_->best_effort || is_urgent);
  AddPhases(PhasesUsed(draw), request.mutable_phases());
  return request;
}

}  // namespace gridlevel::ocpp
