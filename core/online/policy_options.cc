#include "core/online/policy_options.h"

#include <array>
#include <string>

#include "absl/strings/str_cat.h"

namespace gridlevel {
namespace {

// In the order of the enumerators.
constexpr std::array<std::string_view, 9> kPolicyNames = {
    "g", "v", "uv", "ad", "uu", "immediate", "greedy", "replan", "forecast"};
constexpr std::array<std::string_view, 4> kReferenceNames = {"avr", "bkp", "oa", "yds"};
constexpr std::array<std::string_view, 2> kPlacementNames = {"cheapest", "paper"};

template <typename Enum>
absl::StatusOr<Enum> Parse(const char* what, std::span<const std::string_view> names,
                           std::string_view name) {
  std::string choices;
  for (size_t i = 0; i < names.size(); ++i) {
    if (name == names[i]) return static_cast<Enum>(i);
    if (i > 0) choices += i + 1 == names.size() ? " or " : ", ";
    choices += names[i];
  }
  return absl::InvalidArgumentError(
      absl::StrCat("the ", what, " must be ", choices, ", not \"", std::string(name), "\""));
}

}  // namespace

absl::Status CheckPolicyOptions(const PolicyOptions& options) {
  if (!(options.delivery_weight >= 1 && options.delivery_weight <= 1000)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the delivery weight must be 1 to 1000, not ", options.delivery_weight));
  }
  if (options.class_ratio >= 1.01 && options.class_ratio <= 16) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the class ratio must be 1.01 to 16, not ", options.class_ratio));
}

std::span<const PolicyKind> AllPolicies() {
  using enum PolicyKind;
  static constexpr std::array kAll = {kG,         kV,      kUv,     kAd,      kUu,
                                      kImmediate, kGreedy, kReplan, kForecast};
  return kAll;
}

std::string_view PolicyName(PolicyKind kind) { return kPolicyNames.at(static_cast<size_t>(kind)); }

std::string_view ReferenceName(Reference reference) {
  return kReferenceNames.at(static_cast<size_t>(reference));
}

std::string_view PlacementName(Placement placement) {
  return kPlacementNames.at(static_cast<size_t>(placement));
}

absl::StatusOr<PolicyKind> ParsePolicy(std::string_view name) {
  return Parse<PolicyKind>("policy", kPolicyNames, name);
}

absl::StatusOr<Reference> ParseReference(std::string_view name) {
  return Parse<Reference>("reference", kReferenceNames, name);
}

absl::StatusOr<Placement> ParsePlacement(std::string_view name) {
  return Parse<Placement>("placement", kPlacementNames, name);
}

}  // namespace gridlevel
