#include "server/zone/settings.h"

#include "core/model/status_macros.h"
#include "proto/convert.h"
#include "server/zone/limits.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

constexpr absl::Duration kLongestNotice = absl::Hours(24);
// A year, and time to read it out.
constexpr absl::Duration kLongestRetention = absl::Hours(24 * 400);

std::optional<Watts> UnlessZero(int64_t watts) {
  return watts == 0 ? std::nullopt : std::optional(Watts(watts));
}

void PatchSite(const v1::ZoneSettings& patch, ZoneSettings& settings) {
  Fuse& fuse = settings.meter_fuse;
  if (patch.has_meter_capacity_watts()) fuse.capacity = UnlessZero(patch.meter_capacity_watts());
  if (patch.has_meter_phase_capacity_watts())
    fuse.phase_capacity = UnlessZero(patch.meter_phase_capacity_watts());
  if (patch.has_measured_by()) settings.measured_by = patch.measured_by();
  MeteringOptions& metering = settings.metering;
  if (patch.has_reserve_quantile()) metering.reserve_quantile = patch.reserve_quantile();
  if (patch.has_reading_timeout()) metering.timeout = FromProto(patch.reading_timeout());
  if (patch.has_fallback_load_watts()) metering.fallback_load = Watts(patch.fallback_load_watts());
}

absl::Status Check(const ZoneSettings& settings) {
  GRIDLEVEL_TRY(CheckSlotLength(settings.slot_length));
  GRIDLEVEL_TRY(CheckCostModel(settings.cost));
  GRIDLEVEL_TRY(CheckPolicyOptions(settings.policy));
  GRIDLEVEL_TRY(CheckMeteringOptions(settings.metering));
  for (const std::optional<Watts> limit :
       {settings.meter_fuse.capacity, settings.meter_fuse.phase_capacity}) {
    if (limit && (*limit < Watts(0) || *limit > kMaxPower))
      return absl::InvalidArgumentError("a meter's capacity must be at most 100 GW, or 0 for none");
  }
  if (const auto invalid = CheckId("measured_by", settings.measured_by);
      invalid && !settings.measured_by.empty())
    return absl::InvalidArgumentError(invalid->message);
  if (settings.policy.reference == Reference::kYds) {
    return absl::InvalidArgumentError(
        "the yds reference needs all requests in advance, so it works only on files");
  }
  if (settings.notice < absl::ZeroDuration() || settings.notice > kLongestNotice) {
    return absl::InvalidArgumentError("the notice period must be 0 to 24h");
  }
  if (settings.retention < kLeastRetention || settings.retention > kLongestRetention) {
    return absl::InvalidArgumentError("the retention must be 1 to 400 days");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Objective> ObjectiveOr(v1::Objective objective, Objective current) {
  switch (objective) {
    case v1::OBJECTIVE_UNSPECIFIED:
      return current;
    case v1::OBJECTIVE_COST:
      return Objective::kCost;
    case v1::OBJECTIVE_PEAK:
      return Objective::kPeak;
    default:
      return absl::InvalidArgumentError("the objective must be cost or peak");
  }
}

absl::StatusOr<ZoneSettings> Patched(ZoneSettings settings, const v1::ZoneSettings& patch) {
  if (patch.has_slot_length()) settings.slot_length = FromProto(patch.slot_length());
  if (patch.has_notice()) settings.notice = FromProto(patch.notice());
  if (patch.has_retention()) settings.retention = FromProto(patch.retention());
  if (patch.has_alpha()) settings.cost.alpha = patch.alpha();
  if (patch.has_flatness_weight()) settings.cost.flatness_weight = patch.flatness_weight();
  if (patch.has_price_weight_watts())
    settings.cost.price_weight = Watts(patch.price_weight_watts());
  if (patch.has_class_ratio()) settings.policy.class_ratio = patch.class_ratio();
  if (patch.has_delivery_weight()) settings.policy.delivery_weight = patch.delivery_weight();
  GRIDLEVEL_TRY_ASSIGN(settings.objective, ObjectiveOr(patch.objective(), settings.objective));
  if (patch.has_policy()) {
    GRIDLEVEL_TRY_ASSIGN(settings.policy.kind, ParsePolicy(patch.policy().substr(0, 40)));
  }
  if (patch.has_reference()) {
    GRIDLEVEL_TRY_ASSIGN(settings.policy.reference,
                         ParseReference(patch.reference().substr(0, 40)));
  }
  if (patch.has_placement()) {
    GRIDLEVEL_TRY_ASSIGN(settings.policy.placement,
                         ParsePlacement(patch.placement().substr(0, 40)));
  }
  if (patch.has_billing_period()) {
    GRIDLEVEL_TRY_ASSIGN(settings.billing_period, ParseBillingPeriod(patch.billing_period()));
  }
  PatchSite(patch, settings);
  GRIDLEVEL_TRY(Check(settings));
  return settings;
}

v1::ZoneSettings ToProto(const ZoneSettings& settings) {
  v1::ZoneSettings message;
  ToProto(settings.slot_length, message.mutable_slot_length());
  ToProto(settings.notice, message.mutable_notice());
  ToProto(settings.retention, message.mutable_retention());
  message.set_alpha(settings.cost.alpha);
  message.set_flatness_weight(settings.cost.flatness_weight);
  message.set_price_weight_watts(settings.cost.price_weight.value);
  message.set_objective(ToProto(settings.objective));
  message.set_policy(std::string(PolicyName(settings.policy.kind)));
  message.set_reference(std::string(ReferenceName(settings.policy.reference)));
  message.set_placement(std::string(PlacementName(settings.policy.placement)));
  message.set_class_ratio(settings.policy.class_ratio);
  message.set_delivery_weight(settings.policy.delivery_weight);
  message.set_meter_capacity_watts(settings.meter_fuse.capacity.value_or(Watts(0)).value);
  message.set_meter_phase_capacity_watts(
      settings.meter_fuse.phase_capacity.value_or(Watts(0)).value);
  message.set_measured_by(settings.measured_by);
  message.set_reserve_quantile(settings.metering.reserve_quantile);
  ToProto(settings.metering.timeout, message.mutable_reading_timeout());
  message.set_fallback_load_watts(settings.metering.fallback_load.value);
  message.set_billing_period(BillingPeriodText(settings.billing_period));
  return message;
}

}  // namespace gridlevel
