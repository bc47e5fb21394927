#include "core/model/circuit_tree.h"

#include <gmock/gmock.h>

namespace gridlevel {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;

std::string Refusal(std::vector<Circuit> circuits) {
  return std::string(CircuitTree::Make(std::move(circuits)).status().message());
}

std::vector<Circuit> Many(size_t count, bool nested) {
  std::vector<Circuit> circuits(count);
  for (size_t i = 0; i < count; ++i)
    circuits[i] = {std::to_string(i), nested && i > 0 ? std::to_string(i - 1) : ""};
  return circuits;
}

TEST(CircuitTree, IsRefusedWholeWithTheCause) {
  EXPECT_THAT(Refusal({{"ok"}, {"leaf", "a"}, {"a", "b"}, {"b", "a"}}),
              ContainsRegex("circuit \"[ab]\".*cycle"));
  EXPECT_THAT(Refusal({{"a", "a"}}), HasSubstr("cycle"));
  EXPECT_THAT(Refusal({{"a", "nowhere"}}),
              HasSubstr("the parent \"nowhere\", which is not listed"));
  EXPECT_THAT(Refusal({{"a"}, {"a"}}), HasSubstr("listed twice"));
  EXPECT_THAT(Refusal({{"a"}, {"b\n"}}), HasSubstr("circuit 2 of the list"));
  EXPECT_THAT(Refusal({{"a", "", {Watts(-1)}}}), HasSubstr("a capacity of -1 W"));
  EXPECT_THAT(Refusal({{.name = "a", .phases = {1}}, {.name = "b", .parent = "a", .phases = {2}}}),
              HasSubstr("L2, which its parent is not"));
  EXPECT_THAT(Refusal({{.name = "a", .meters = {"m"}}, {.name = "b", .meters = {"m"}}}),
              HasSubstr("on circuit \"a\" too"));
  EXPECT_THAT(Refusal({{.name = "a", .measured_by = "m"}, {.name = "b", .measured_by = "m"}}),
              HasSubstr("as another circuit is"));
}

TEST(CircuitTree, MayReachItsLimitsButNotPassThem) {
  EXPECT_EQ(Refusal(Many(kMaxCircuitDepth, true)), "");
  EXPECT_THAT(Refusal(Many(kMaxCircuitDepth + 1, true)), HasSubstr("more than 8 levels"));
  EXPECT_EQ(Refusal(Many(kMaxCircuits, false)), "");
  EXPECT_THAT(Refusal(Many(kMaxCircuits + 1, false)), HasSubstr("the limit is 50000"));
}

TEST(CircuitTree, AnIdBeatsAPrefixAndALongerPrefixAShorter) {
  const auto tree = CircuitTree::Make({{.name = "bays", .parent = "garage", .meters = {"g-bay*"}},
                                       {.name = "garage", .meters = {"g-*", "g-bay7"}}})
                        .value();
  const auto circuit = [&](const char* meter) { return (*tree)[tree->CircuitOf(meter)].name; };
  EXPECT_EQ(circuit("g-door"), "garage");
  EXPECT_EQ(circuit("g-bay1"), "bays");
  EXPECT_EQ(circuit("g-bay7"), "garage");
  EXPECT_EQ(circuit("g"), "");
}

TEST(CircuitTree, TurnsAMetersPhasesIntoTheSites) {
  const auto tree = CircuitTree::Make({{.name = "rotated", .phases = {2, 3, 1}},
                                       {"below", "rotated"},
                                       {.name = "single", .phases = {3}},
                                       {.name = "two", .phases = {1, 2}}})
                        .value();
  EXPECT_EQ(tree->PhasesAt(*tree->Find("below"), OnlyPhase(1)), OnlyPhase(2));
  EXPECT_EQ(tree->PhasesAt(*tree->Find("below"), kAllPhases), kAllPhases);
  EXPECT_EQ(tree->PhasesAt(*tree->Find("single"), kAllPhases), OnlyPhase(3));
  EXPECT_EQ(tree->PhasesAt(*tree->Find("single"), OnlyPhase(2)), OnlyPhase(3));
  EXPECT_EQ(tree->PhasesAt(*tree->Find("two"), OnlyPhase(3)), OnlyPhase(1));
}

}  // namespace

}  // namespace gridlevel
