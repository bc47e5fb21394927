#include "client/bridges/ocpp/transaction.h"

#include <algorithm>

#include "client/bridges/common/uptime.h"
#include "proto/convert.h"

namespace gridlevel::ocpp {
namespace {

// A car that starts later than this has its start reported.
constexpr absl::Duration kLateStart = absl::Minutes(1);
// A run cannot be replaced. One that is this young is ended and booked anew instead, since a car
// says what it needs only after its transaction has begun.
constexpr absl::Duration kYoungRun = absl::Minutes(1);
// After so many wake-timeouts, a sleeping car's room goes to others.
constexpr int kWakeTimeoutsKept = 3;
// A car that takes nothing in a further run is full, not asleep, once it has had this share.
constexpr double kProbablyFull = 0.5;
// A booking usually comes at once, and a slow charger should not be kept busy with a hold
// meanwhile.
constexpr absl::Duration kWaitForBooking = absl::Seconds(1);

}  // namespace

Transaction::Transaction(const ChargerSettings& settings, Purpose purpose, RunId id,
                         absl::Time plugged_in, bool seen_to_start)
    : settings_(&settings),
      seen_to_start_(seen_to_start),
      reservation_(std::move(id), Needs(settings, plugged_in)),
      steering_(settings, purpose),
      renewed_(plugged_in - settings.hold),
      first_seen_(bridge::Uptime()) {
  if (seen_to_start) draw_.BeginIdle(plugged_in);
}

CarState Transaction::State(absl::Time now) const {
  if (asleep_) return CarState::kAsleep;
  if (resting_since_) return CarState::kFull;
  if (steering_.has_lost_control()) return CarState::kUncontrolled;
  if (reservation_.is_stopped()) return CarState::kStopped;
  return reservation_.is_running(now) || steering_.Allows(now) ? CarState::kCharging
                                                               : CarState::kHeld;
}

std::optional<EndOfRun> Transaction::Observe(const Moment& moment) {
  Renew(moment);
  steering_.CheckObedience(draw_, moment.is_only_connector);
  // The usual room is that of a whole day. A start that the zone has found shows that it is no
  // obstacle.
  const bool finds_no_start = reservation_.is_open() && !reservation_.booking()->has_start();
  if (reservation_.needs().SetRoom(moment.room_amperes, finds_no_start))
    reservation_.ReviseIf(!reservation_.has_run());

  if (resting_since_ && draw_.is_on() && draw_.since() >= *resting_since_) {
    resting_since_.reset();
    asleep_ = false;
  }
  if (reservation_.is_over()) {
    const bool has_lapsed = !reservation_.booking()->has_start();
    BeginNextRun();
    if (has_lapsed) reservation_.needs().AskForLeast();
  }
  // The zone takes a run that ends inside a slot for done only with that slot.
  if (reservation_.has_run() && moment.heard > FromProto(reservation_.booking()->end()))
    return EndRun(FromProto(reservation_.booking()->end()), Ending::kFinished);
  return ObserveRun(moment);
}

void Transaction::Renew(const Moment& moment) {
  if (!reservation_.is_open() && !reservation_.is_stopped()) return;
  const auto renew = [&](absl::Time& time) {
    if (moment.heard > time + settings_->hold / 2) time = moment.heard;
  };
  renew(renewed_);
  if (moment.online && !moment.is_recovering) renew(granted_);
}

std::optional<EndOfRun> Transaction::ObserveRun(const Moment& moment) {
  if (!reservation_.is_running(moment.now) || !moment.online) {
    run_.offered_since.reset();
    return std::nullopt;
  }
  const absl::Time start = FromProto(reservation_.booking()->start());
  if (reservation_.is_outdated() && moment.now < start + kYoungRun)
    return EndRun(moment.now, Ending::kFinished);
  // No room was kept for what it drew while offline, so it waits for a run of its own again.
  // After a restart, any reported start may be such a one.
  const bool is_found_reported = !seen_to_start_ && !steering_.accepted() &&
                                 reservation_.booking()->start_reported() &&
                                 !reservation_.has_reported_start();
  if ((run_.began_offline || is_found_reported) && moment.limited)
    return EndRun(moment.now, Ending::kFinished);
  if (!run_.offered_since) {
    if (!steering_.Allows(moment.now) && !steering_.has_lost_control()) return std::nullopt;
    run_.offered_since = std::max({start, steering_.accepted_at(), reservation_.booked_at()});
  }
  if (!run_.has_drawn && draw_.HasDrawnSince(start)) {
    run_.has_drawn = true;
    asleep_ = false;
    if (draw_.is_on() && draw_.off_until() > start + kLateStart) run_.late_start = draw_.since();
  }
  return draw_.is_on() ? std::nullopt : ObserveIdleCar(moment);
}

std::optional<EndOfRun> Transaction::ObserveIdleCar(const Moment& moment) {
  const absl::Time idle_since = std::max(draw_.since(), *run_.offered_since);
  // Against a status that says "Charging", one reading is not enough.
  const absl::Duration idle =
      (draw_.flow() == Flow::kCharging ? draw_.seen() : moment.now) - idle_since;
  // A charger that pauses by itself, as when it is hot, will go on.
  if (run_.has_drawn && draw_.flow() == Flow::kChargerPaused) return std::nullopt;
  if (run_.has_drawn) {
    const absl::Duration enough =
        draw_.flow() == Flow::kCarPaused ? settings_->settle : settings_->wake_timeout;
    return idle >= enough ? std::optional(Rest(idle_since, Ending::kFinished)) : std::nullopt;
  }
  if (idle < settings_->wake_timeout) return std::nullopt;
  if (draw_.delivered_watt_hours() >= kProbablyFull * reservation_.needs().watt_hours() &&
      draw_.flow() != Flow::kChargerPaused)
    return Rest(idle_since, Ending::kFinished);
  // The charger may have missed the limit that ends the hold.
  if (!std::exchange(asleep_, true)) steering_.Resend();
  if (idle < kWakeTimeoutsKept * settings_->wake_timeout) return std::nullopt;
  return Rest(idle_since, Ending::kLeft);
}

EndOfRun Transaction::Rest(absl::Time since, Ending ending) {
  resting_since_ = since;
  return EndRun(since, ending);
}

EndOfRun Transaction::EndRun(absl::Time time, Ending ending) {
  EndOfRun end{reservation_.id(), time, ending};
  BeginNextRun();
  return end;
}

void Transaction::BeginNextRun() {
  reservation_.BeginNextRun();
  run_ = {};
}

std::optional<v1::Command> Transaction::NextCommand(const std::string& meter,
                                                    const Moment& moment) {
  // Found without a booking, and declining the power that it has: it filled up before a restart.
  if (!seen_to_start_ && !reservation_.was_ever_asked() && !resting_since_ &&
      draw_.flow() == Flow::kCarPaused)
    resting_since_ = moment.now;
  if (resting_since_) return std::nullopt;
  if (auto submission = reservation_.Ask(meter, moment.now, draw_)) return submission;
  if (reservation_.is_open() && !reservation_.has_reported_start()) {
    if (run_.late_start) return reservation_.ReportStart(meter, *run_.late_start);
    if (const std::optional<absl::Time> start = UnbookedStart(moment)) {
      run_.began_unbooked = true;
      run_.began_offline = !moment.online;
      return reservation_.ReportStart(meter, std::max(*start, reservation_.booked_at()));
    }
  }
  std::optional<v1::Command> confirmation = reservation_.Confirm(meter);
  return confirmation && IsSteered(moment) ? confirmation : std::nullopt;
}

bool Transaction::IsSteered(const Moment& moment) const {
  const std::optional<Schedule> wanted = Wanted(moment);
  return wanted && steering_.IsInForce(*wanted, moment.now);
}

// When the car began to draw, if that is outside a run and the bridge cannot stop it.
std::optional<absl::Time> Transaction::UnbookedStart(const Moment& moment) const {
  if (reservation_.has_run() && FromProto(reservation_.booking()->start()) <= moment.now)
    return std::nullopt;
  if (moment.online)
    return steering_.has_lost_control() && draw_.is_on() ? std::optional(draw_.since())
                                                         : std::nullopt;
  const absl::Time falls_back =
      steering_.accepted()
          .value_or(ArrivalSchedule(reservation_.needs().plugged_in(), *settings_))
          .steps.back()
          .from;
  return falls_back <= moment.now ? std::optional(falls_back) : std::nullopt;
}

std::optional<Schedule> Transaction::Wanted(const Moment& moment) const {
  const bool knows_zone = reservation_.booking() != nullptr || reservation_.is_stopped();
  // It may have its booked current from before a restart, which can neither be renewed yet nor need
  // be cut.
  const bool may_have_grant = moment.limited && moment.is_recovering && !seen_to_start_ &&
                              !steering_.accepted() && reservation_.has_run() &&
                              FromProto(reservation_.booking()->start()) < reservation_.booked_at();
  if (may_have_grant) return std::nullopt;
  Schedule schedule;
  if (resting_since_) {
    schedule = Schedule(settings_->fallback_amperes);
  } else if (knows_zone) {
    schedule = MakeSchedule(
        {reservation_.needs().plugged_in(), renewed_,
         moment.limited ? granted_ + settings_->hold : absl::InfiniteFuture(),
         reservation_.has_run() ? std::optional(BookedRun(moment.limited)) : std::nullopt,
         HeldUntil()},
        *settings_);
  } else if (seen_to_start_ && !steering_.accepted() &&
             bridge::Uptime() >= first_seen_ + kWaitForBooking) {
    schedule = ArrivalSchedule(reservation_.needs().plugged_in(), *settings_);
  } else {
    return std::nullopt;  // What the charger has is safe.
  }
  schedule.live_phases = draw_.phases();
  return schedule;
}

Course::Run Transaction::BookedRun(bool limited) const {
  const v1::Booking& booking = *reservation_.booking();
  // For a request that names no phases, room may be kept on all three.
  const int unnamed_phases = limited ? kPhaseCount : settings_->phase_count();
  const int booked_phases =
      booking.request().phases().empty() ? unnamed_phases : booking.request().phases_size();
  // Some chargers use all three phases whatever they are told.
  const double amperes =
      settings_->AmperesFor(WattsOf(booking.request()), std::max(booked_phases, draw_.phases()));
  // No room was kept for a run that began unbooked.
  const double most =
      run_.began_unbooked && limited ? settings_->fallback_amperes : settings_->rated_amperes();
  return {FromProto(booking.start()), FromProto(booking.end()),
          std::max(kLeastAmperes, std::min(amperes, most))};
}

// The planned start, but not so late that the fallback current could no longer fill the car.
absl::Time Transaction::HeldUntil() const {
  if (!reservation_.is_open() || !reservation_.booking()->has_start()) return absl::InfinitePast();
  const v1::Booking& booking = *reservation_.booking();
  const double fallback_watts =
      settings_->WattsAt(settings_->fallback_amperes, settings_->phase_count());
  const absl::Duration filling = absl::Hours(WattHoursOf(booking.request()) / fallback_watts);
  return std::min(FromProto(booking.start()), FromProto(booking.request().deadline()) - filling);
}

}  // namespace gridlevel::ocpp
