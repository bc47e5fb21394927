// A zone's settings as flags, for every command line that takes them.

#ifndef GRIDLEVEL_CORE_TEXT_ZONE_FLAGS_H_
#define GRIDLEVEL_CORE_TEXT_ZONE_FLAGS_H_

#include <string>

namespace gridlevel::zone_flags {

struct Flag {
  std::string HelpWithDefault() const {
    return std::string(help) + " (default " + by_default + ")";
  }

  const char* name;  // Without the dashes in front.
  const char* value_name;
  const char* help;
  const char* by_default;
};

inline constexpr Flag kPolicy = {"policy", "NAME",
                                 "g, v, uv, ad, uu, immediate, greedy, replan or forecast", "g"};
inline constexpr Flag kReference = {"reference", "NAME",
                                    "The speed that g, uv and v follow: avr, bkp or oa", "avr"};
inline constexpr Flag kPlacement = {
    "placement", "NAME", "Where they put a request in its block: cheapest or paper", "cheapest"};
inline constexpr Flag kClassRatio = {"class-ratio", "NUMBER",
                                     "The ratio between g's classes of duration", "2"};
inline constexpr Flag kDeliveryWeight = {
    "delivery-weight", "NUMBER",
    "What a kWh that a best-effort load goes without costs, in kWh drawn at the usual peak", "9"};

inline constexpr Flag kObjective = {"objective", "NAME", "What to minimize: cost or peak", "cost"};
inline constexpr Flag kAlpha = {"alpha", "NUMBER", "The exponent of the load in a slot's cost",
                                "2"};
inline constexpr Flag kFlatnessWeight = {
    "flatness-weight", "NUMBER", "The weight of a flat load in the cost; 0 leaves only the price",
    "1"};
inline constexpr Flag kPriceWeight = {
    "price-weight", "POWER", "The load that counts as much as a price of 100 per MWh", "10kW"};
inline constexpr Flag kBillingPeriod = {
    "billing-period", "PERIOD",
    R"(For the peak: none, day, week, month or year, or as in "month from 15 in Europe/Berlin")",
    "none"};

inline constexpr Flag kSlot = {"slot", "DURATION", "The length of a slot", "15m"};
inline constexpr Flag kNotice = {"notice", "DURATION", "How long before it is due a start is firm",
                                 "30s; 0 on the manual clock"};
inline constexpr Flag kRetention = {"retention", "DURATION",
                                    "How long a request is kept after its deadline", "7d"};

inline constexpr Flag kMeterCapacity = {
    "meter-capacity", "POWER",
    "A limit of its own for each meter, such as a home's fuse; 0 is none", "0"};
inline constexpr Flag kMeterPhaseCapacity = {"meter-phase-capacity", "POWER",
                                             "The same for each phase", "0"};
inline constexpr Flag kMeasuredBy = {"measured-by", "METER",
                                     "The meter whose readings are the whole zone's", "none"};
inline constexpr Flag kReserveQuantile = {
    "reserve-quantile", "NUMBER",
    "The share of a measured load's past errors that the reserve covers", "0.9"};
inline constexpr Flag kReadingTimeout = {"reading-timeout", "DURATION",
                                         "After how long readings count as stopped", "20m"};
inline constexpr Flag kFallbackLoad = {
    "fallback-load", "POWER", "The other load to assume without readings; 0 is the week's highest",
    "0"};

}  // namespace gridlevel::zone_flags

#endif  // GRIDLEVEL_CORE_TEXT_ZONE_FLAGS_H_
