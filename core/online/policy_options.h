// Which online policy runs, and how.

#ifndef GRIDLEVEL_CORE_ONLINE_POLICY_OPTIONS_H_
#define GRIDLEVEL_CORE_ONLINE_POLICY_OPTIONS_H_

#include <span>
#include <string_view>

#include "absl/status/statusor.h"

namespace gridlevel {

enum class PolicyKind { kG, kV, kUv, kAd, kUu, kImmediate, kGreedy, kReplan, kForecast };

// The speed that V follows. YDS needs the whole input, so only Simulate() takes it.
enum class Reference { kAvr, kBkp, kOa, kYds };

// Where a job goes within the freedom that G's proof leaves.
enum class Placement { kCheapest, kPaper };

struct PolicyOptions {
  friend bool operator==(const PolicyOptions&, const PolicyOptions&) = default;

  PolicyKind kind = PolicyKind::kG;
  Reference reference = Reference::kAvr;
  Placement placement = Placement::kCheapest;
  double class_ratio = 2;  // The paper's 1 + λ: from 1.01 to 16.
  // What energy that a best-effort load goes without costs, against the same energy drawn at the
  // zone's usual peak: from 1 to 1000.
  double delivery_weight = 9;
};

absl::Status CheckPolicyOptions(const PolicyOptions& options);

std::span<const PolicyKind> AllPolicies();

// The names used on the command line, on the wire and in storage.
std::string_view PolicyName(PolicyKind kind);
std::string_view ReferenceName(Reference reference);
std::string_view PlacementName(Placement placement);
absl::StatusOr<PolicyKind> ParsePolicy(std::string_view name);
absl::StatusOr<Reference> ParseReference(std::string_view name);
absl::StatusOr<Placement> ParsePlacement(std::string_view name);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_POLICY_OPTIONS_H_
