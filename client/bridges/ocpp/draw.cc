#include "client/bridges/ocpp/draw.h"

#include <algorithm>
#include <utility>

namespace gridlevel::ocpp {
namespace {

// Between what a waiting car's electronics take and the least that it charges with, 1.4 kW.
constexpr double kDrawingWatts = 500;
// A register may count in steps of 100 Wh, which a slow car takes this long for.
constexpr absl::Duration kRegisterWindow = absl::Minutes(5);
// More than any battery holds: the start was given as 0, and this is the meter's lifetime total.
constexpr double kLargestStepWattHours = 500'000;

}  // namespace

void Draw::Take(Flow flow, absl::Time at) {
  if (flow == Flow::kUnknown || std::exchange(flow_, flow) == flow) return;
  // A status is sent as it changes, so the one before held until now.
  if (seen_ > absl::InfinitePast()) seen_ = at;
  Set(flow == Flow::kCharging, at);
  if (!on_) measured_from_.reset();
}

void Draw::Take(const Measurement& measurement, absl::Time at) {
  phases_ = std::max(phases_, measurement.phases);
  if (measurement.watts) {
    if (power_ && at > power_->at)
      integrated_ += std::max(0.0, power_->value) * absl::ToDoubleHours(at - power_->at);
    power_ = {at, *measurement.watts};
    TakePower(*measurement.watts, at, at);
  }
  if (measurement.watt_hours) TakeRegister(*measurement.watt_hours, at);
}

bool Draw::HasDrawnSince(absl::Time time) const {
  if (is_measured_) return last_measured_on_ >= time;
  return on_ || last_on_ >= time;
}

void Draw::Set(bool on, absl::Time at) {
  if (on_ || on) last_on_ = at;
  if (on && !on_) off_until_ = seen_;
  if (on != on_ || since_ == absl::InfinitePast()) since_ = at;
  on_ = on;
  seen_ = at;
}

void Draw::TakePower(double watts, absl::Time from, absl::Time at) {
  const bool on = watts > kDrawingWatts;
  is_measured_ = true;
  measured_from_ = on ? std::optional(from) : std::nullopt;
  if (on) last_measured_on_ = at;
  // A mean may reach back to before the status said that it had stopped.
  const bool has_stopped_since = from < at && !on_ && since_ > from && flow_ != Flow::kUnknown;
  if (!has_stopped_since) Set(on, at);
}

void Draw::TakeRegister(double watt_hours, absl::Time at) {
  const double step = watt_hours - register_.value_or(watt_hours);
  register_ = watt_hours;
  const bool is_plausible = step >= 0 && step < kLargestStepWattHours;
  if (is_plausible) counted_ += step;
  if (!window_ || !is_plausible) window_ = {at, watt_hours};
  if (power_ || at <= window_->at) return;

  const double watts = (watt_hours - window_->value) / absl::ToDoubleHours(at - window_->at);
  if (watts <= kDrawingWatts && at - window_->at < kRegisterWindow) return;
  TakePower(watts, window_->at, at);
  window_ = {at, watt_hours};
}

}  // namespace gridlevel::ocpp
