#include "core/online/policy.h"

#include "core/online/adaptive/forecast.h"
#include "core/online/adaptive/greedy.h"
#include "core/online/adaptive/replan.h"
#include "core/online/immediate.h"
#include "core/online/paper/ad.h"
#include "core/online/paper/g.h"
#include "core/online/paper/uu.h"
#include "core/online/paper/uv.h"
#include "core/online/paper/v.h"

namespace gridlevel {

std::unique_ptr<Policy> MakePolicy(Plan& plan, const SchedulerOptions& options,
                                   const ReferenceFactory& references) {
  switch (options.policy.kind) {
    case PolicyKind::kG:
      break;
    case PolicyKind::kV:
      return std::make_unique<VPolicy>(plan, options.policy, references);
    case PolicyKind::kUv:
      return std::make_unique<UvPolicy>(plan, options.policy, references);
    case PolicyKind::kAd:
      return std::make_unique<AdPolicy>(plan, options.policy, references);
    case PolicyKind::kUu:
      return std::make_unique<UuPolicy>(plan, options.policy, references);
    case PolicyKind::kImmediate:
      return std::make_unique<ImmediatePolicy>(plan);
    case PolicyKind::kGreedy:
      return std::make_unique<GreedyPolicy>(plan);
    case PolicyKind::kReplan:
      return std::make_unique<ReplanPolicy>(plan, options.slot_seconds);
    case PolicyKind::kForecast:
      return std::make_unique<ForecastPolicy>(plan, options.slot_seconds);
  }
  return std::make_unique<GPolicy>(plan, options.policy, references);
}

}  // namespace gridlevel
