#include "client/bridges/ocpp/steering.h"

#include <algorithm>

#include "client/bridges/common/uptime.h"

namespace gridlevel::ocpp {
namespace {

// The first refusal may only mean that the charger has not yet read the transaction's id.
constexpr int kRefusalsPerPurpose = 2;
constexpr absl::Duration kFirstRetry = absl::Seconds(1);
// One more profile is tried after the first.
constexpr int kMostBreaches = 2;

}  // namespace

bool Steering::has_lost_control() const { return refused_all_ || breaches_ >= kMostBreaches; }

bool Steering::IsInForce(const Schedule& wanted, absl::Time now) const {
  return is_certain_ && accepted_->From(now) == wanted.From(now);
}

bool Steering::IsDue(const Schedule& wanted, absl::Time now) const {
  return !IsInForce(wanted, now) && bridge::Uptime() >= retry_at_;
}

void Steering::OnSent() {
  is_certain_ = false;
  is_sent_for_good_ = true;
}

void Steering::OnAccepted(const Schedule& sent, absl::Time now) {
  accepted_ = sent;
  accepted_at_ = now;
  is_certain_ = is_sent_for_good_;
  refusals_ = 0;
  refused_all_ = false;
}

void Steering::OnRefused(bool is_only_connector) {
  absl::Duration wait = std::min(kFirstRetry, settings_->settle);
  if (++refusals_ >= kRefusalsPerPurpose) {
    // A profile that was accepted would override those of the next purpose.
    if (!accepted_ && TryNextPurpose(is_only_connector)) return;
    refused_all_ = true;
    refusals_ = 0;
    if (!accepted_) purpose_ = first_purpose_;
    wait = settings_->hold / 4;
  }
  retry_at_ = bridge::Uptime() + wait;
}

void Steering::CheckObedience(const Draw& draw, bool is_only_connector) {
  if (!draw.is_on()) breaches_ = 0;
  const std::optional<absl::Time> flowed = draw.measured_from();
  if (!is_certain_ || !flowed || *flowed <= last_breach_ || breaches_ >= kMostBreaches) return;
  const Schedule::Step& step = accepted_->At(*flowed);
  const bool still_held = &accepted_->At(draw.last_measured_on()) == &step;
  if (step.amperes > 0 || !still_held ||
      *flowed < std::max(accepted_at_, step.from) + settings_->settle)
    return;
  last_breach_ = *flowed;
  Resend();
  // Some chargers accept a default profile, but apply it only to the next transaction.
  if (purpose_ != Purpose::kDefault || !TryNextPurpose(is_only_connector)) ++breaches_;
}

bool Steering::TryNextPurpose(bool is_only_connector) {
  if (purpose_ >= (is_only_connector ? Purpose::kStation : Purpose::kDefault)) return false;
  purpose_ = purpose_ == Purpose::kTransaction ? Purpose::kDefault : Purpose::kStation;
  refusals_ = 0;
  return true;
}

}  // namespace gridlevel::ocpp
