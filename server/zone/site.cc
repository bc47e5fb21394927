#include "server/zone/site.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"

namespace gridlevel {
namespace {

// Repeating series are unrolled this much further than any deadline may lie, and anew in that time.
constexpr absl::Duration kUnrollInterval = absl::Hours(24);
// Bounds that work where the limits are set very wide.
constexpr absl::Duration kLongestUnrolled = absl::Hours(24 * 400);

}  // namespace

Grid Site::Restate(const ZoneSettings& settings, const Limits& limits, absl::Time now) {
  const bool repeats = std::ranges::any_of(
      series.all(), [](const auto& entry) { return entry.second.repetition.has_value(); });
  unroll_again_at_ = repeats ? now + kUnrollInterval : absl::InfiniteFuture();
  // A late report corrects the totals back to its request's release.
  const TimeRange range{now - std::min(kLongestUnrolled, settings.retention + limits.window),
                        now + std::min(kLongestUnrolled, limits.ahead) + kUnrollInterval};
  stated_ = series.ToGrid(settings, tree, range);
  metered.Follow(settings, *tree);
  if (metered.all().empty()) return std::exchange(stated_, {});
  return detail::Corrected(stated_, metered.Renew(now, stated_));
}

Grid Site::Renew(const ZoneSettings& settings, const Limits& limits, absl::Time now) {
  if (now >= unroll_again_at_) return Restate(settings, limits, now);
  return detail::Corrected(stated_, metered.Renew(now, stated_));
}

bool Site::IsAnyPlaceDue(absl::Time now) const {
  return metered.Any([&](const detail::MeteredPlace& place) { return place.IsDue(now); });
}

absl::Status CheckMeasuredOnce(const ZoneSettings& settings, const CircuitTree& tree) {
  const std::optional<CircuitId> circuit = tree.MeasuredBy(settings.measured_by);
  if (!circuit) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the meter \"", settings.measured_by,
                                                 "\" cannot measure both the zone and circuit \"",
                                                 tree[*circuit].name, "\""));
}

}  // namespace gridlevel
