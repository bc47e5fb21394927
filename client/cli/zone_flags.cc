#include "client/cli/zone_flags.h"

#include "core/text/zone_flags.h"

namespace gridlevel::cli {
namespace {

struct Binder {
  // `remark` is what holds for this command alone.
  template <typename T>
  void Add(const zone_flags::Flag& flag, T& value, const char* remark = "") const {
    const std::string help = shows_defaults ? flag.HelpWithDefault() : flag.help;
    group.Add(std::string("--") + flag.name, value, flag.value_name, help + remark);
  }

  void AddPolicy(PolicyArguments& arguments, const char* more_references = "") const {
    Add(zone_flags::kPolicy, arguments.policy);
    Add(zone_flags::kReference, arguments.reference, more_references);
    Add(zone_flags::kPlacement, arguments.placement);
    Add(zone_flags::kClassRatio, arguments.class_ratio);
    Add(zone_flags::kDeliveryWeight, arguments.delivery_weight);
  }

  void AddCost(CostArguments& arguments) const {
    Add(zone_flags::kObjective, arguments.objective);
    Add(zone_flags::kAlpha, arguments.alpha);
    Add(zone_flags::kFlatnessWeight, arguments.flatness_weight);
    Add(zone_flags::kPriceWeight, arguments.price_weight);
    Add(zone_flags::kBillingPeriod, arguments.billing_period);
  }

  void AddSite(SiteArguments& arguments) const {
    Add(zone_flags::kMeterCapacity, arguments.meter_capacity);
    Add(zone_flags::kMeterPhaseCapacity, arguments.meter_phase_capacity);
    Add(zone_flags::kReserveQuantile, arguments.reserve_quantile);
    Add(zone_flags::kFallbackLoad, arguments.fallback_load);
  }

  FlagGroup group;
  bool shows_defaults = true;
};

}  // namespace

void AddPolicyFlags(CLI::App& command, PolicyArguments& arguments) {
  Binder{{command, "Policy"}}.AddPolicy(arguments, "; for a file, also yds");
}

void AddDeliveryWeightFlag(CLI::App& command, PolicyArguments& arguments) {
  Binder{{command, "Policy"}}.Add(zone_flags::kDeliveryWeight, arguments.delivery_weight);
}

void AddCostFlags(const FlagGroup& group, CostArguments& arguments) {
  Binder{group}.AddCost(arguments);
}

void AddSiteFlags(const FlagGroup& group, SiteArguments& arguments) {
  Binder{group}.AddSite(arguments);
}

void AddSlotFlag(const FlagGroup& group, std::string& slot) {
  Binder{group}.Add(zone_flags::kSlot, slot);
}

void AddZoneFlags(CLI::App& command, ZoneArguments& arguments) {
  const Binder binder{.group = {command}, .shows_defaults = false};
  binder.AddPolicy(arguments.policy);
  binder.AddCost(arguments.cost);
  binder.Add(zone_flags::kSlot, arguments.slot, "; fixed by the first request");
  binder.Add(zone_flags::kNotice, arguments.notice);
  binder.Add(zone_flags::kRetention, arguments.retention);
  binder.AddSite(arguments.site);
  binder.Add(zone_flags::kMeasuredBy, arguments.measured_by, "; none for no meter");
  binder.Add(zone_flags::kReadingTimeout, arguments.reading_timeout);
  command.get_option("--measured-by")->check(CheckSendable);
  command.get_option("--billing-period")->check(CheckSendable);
  command.get_option("--policy")->check(CheckSendable);
}

}  // namespace gridlevel::cli
