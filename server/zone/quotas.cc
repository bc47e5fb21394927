#include "server/zone/quotas.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "core/text/quantities.h"

namespace gridlevel {
namespace {

bool Passes(int64_t held, int64_t growth, int64_t limit) {
  return growth > 0 && held + growth > limit;
}

std::optional<Rejection> CheckMemory(const char* who, const Holding& held, const Holding& growth,
                                     int64_t most_requests, int64_t most_stages) {
  if (Passes(held.retained, growth.retained, most_requests)) {
    return Rejection{Reason::kTooManyRequests, absl::StrCat(who, " has reached its limit of ",
                                                            most_requests, " retained requests")};
  }
  if (Passes(held.stages, growth.stages, most_stages)) {
    return Rejection{Reason::kTooManyStages,
                     absl::StrCat(who, " would keep ", held.stages + growth.stages,
                                  " stages in its retained requests; its limit is ", most_stages)};
  }
  return std::nullopt;
}

std::optional<Rejection> CheckOpen(const Holding& held, const Holding& growth,
                                   const Limits& limits) {
  if (Passes(held.open, growth.open, limits.open_requests_per_meter)) {
    return Rejection{Reason::kTooManyRequests,
                     absl::StrCat("the meter has reached its limit of ",
                                  limits.open_requests_per_meter, " open requests")};
  }
  if (Passes(held.power.value, growth.power.value, limits.power_per_meter.value)) {
    const auto text = [](Watts power) { return PowerText(static_cast<double>(power.value)); };
    return Rejection{
        Reason::kMeterPower,
        absl::StrCat("the meter's open requests would add up to ", text(held.power + growth.power),
                     "; its limit is ", text(limits.power_per_meter))};
  }
  return std::nullopt;
}

}  // namespace

std::optional<Rejection> CheckQuotas(const Holder& holder, const Holding& growth,
                                     const Bookings& bookings, const Limits& limits) {
  const Holdings& holdings = bookings.holdings();
  const Holding& meter = holder.meter;
  const int64_t request_share = ShareOf(limits.requests_per_zone);
  const int64_t stage_share = ShareOf(limits.stages_per_zone);
  std::optional<Rejection> rejection = CheckOpen(meter, growth, limits);
  if (!rejection) {
    rejection = CheckMemory("the zone", holdings.OfZone(), growth, limits.requests_per_zone,
                            limits.stages_per_zone);
  }
  if (!rejection) {
    rejection =
        CheckMemory("the meter", meter, growth, std::min(limits.requests_per_meter, request_share),
                    std::min(limits.stages_per_meter, stage_share));
  }
  if (!rejection && !holder.concentrator.empty()) {
    rejection = CheckMemory("the concentrator",
                            holdings.OfConcentrator(holder.concentrator, bookings.table()), growth,
                            request_share, stage_share);
  }
  return rejection;
}

bool MayStayMovable(const Holder& holder, const Holding& growth, const Limits& limits) {
  return !Passes(holder.meter.work, growth.work, limits.work_per_meter);
}

}  // namespace gridlevel
