#include "client/files/circuit_file.h"

#include <gmock/gmock.h>

namespace gridlevel::files {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

std::string CircuitsRefusal(const std::string& text) {
  return std::string(ParseCircuits(text, {}).status().message());
}

TEST(CircuitFile, EveryWayOfWritingATreeGivesTheSame) {
  for (const char* text : {
           "circuit,parent,capacity\ntop,,45000\nlow,top,7400\n",
           "circuit,parent,capacity\r\nlow,top,7.4kW\r\ntop,,45 kW\r\n",
           "Name;Fed by;Capacity [kW]\ntop;;45\nlow;top;7,4\n",
           "\xEF\xBB\xBF"
           "capacity (kW)\tcircuit\tparent\n45\ttop\t\n7.4\tlow\ttop\n",
       }) {
    const absl::StatusOr<CircuitFile> file = ParseCircuits(text, {});
    ASSERT_TRUE(file.ok()) << text << file.status();
    EXPECT_THAT(file->tree->circuits(), ElementsAre(Circuit{"top", "", {Watts(45'000)}},
                                                    Circuit{"low", "top", {Watts(7400)}}))
        << text;
    EXPECT_THAT(file->notes, ElementsAre());
  }
}

TEST(CircuitFile, ReadsEveryColumnAndNamesThoseThatItDoesNot) {
  const CircuitFile file = ParseCircuits(
                               "circuit,parent,capacity,phase_capacity,base_load,phases,meters,"
                               "measured_by,fallback_load,colour\n"
                               "a,,63,7kW,-2kW,L2 L1,bay-* door,sub,5kW,red\n",
                               {})
                               .value();
  EXPECT_THAT(file.tree->circuits(), ElementsAre(Circuit{"a",
                                                         "",
                                                         {Watts(63), Watts(7000)},
                                                         Watts(-2000),
                                                         {2, 1},
                                                         {"bay-*", "door"},
                                                         "sub",
                                                         Watts(5000)}));
  EXPECT_THAT(file.notes,
              ElementsAre(HasSubstr("colour"), HasSubstr("without a unit is in watts")));
}

TEST(CircuitFile, LeavesOutATotalAndSaysWhenItGuessesTheCodePage) {
  const CircuitFile file = ParseCircuits(
                               "circuit,parent,capacity,base_load\nK\xFC"
                               "che,,9kW,2kW\nTotal,,9kW,2kW\n",
                               {})
                               .value();
  EXPECT_THAT(file.tree->circuits(), ElementsAre(Circuit{"Küche", "", {Watts(9000)}, Watts(2000)}));
  EXPECT_THAT(file.notes, ElementsAre(HasSubstr("total"), HasSubstr("Windows-1252")));
  EXPECT_EQ(
      ParseCircuits("circuit,parent,capacity\na,,9kW\nb,,9kW\nTotal,,12kW\n", {})->tree->size(), 4);
  // As a parent, it is the site's main circuit.
  EXPECT_EQ(ParseCircuits("circuit,parent,capacity\na,Total,9kW\nTotal,,9kW\n", {})->tree->size(),
            3);
}

TEST(CircuitFile, OneBadRowRefusesTheFile) {
  const std::string header = "circuit,parent,capacity\n";
  EXPECT_THAT(CircuitsRefusal(header + "a,,45kW\nb,a,63A\n"), HasSubstr("line 3: capacity"));
  EXPECT_THAT(CircuitsRefusal(header + "a,,45kW\n,a,1kW\n"),
              HasSubstr("line 3: the row has no circuit"));
  EXPECT_THAT(CircuitsRefusal(header + "a,b,45kW\n"), HasSubstr("not listed"));
  EXPECT_THAT(CircuitsRefusal(header), HasSubstr("no circuits"));
  EXPECT_THAT(CircuitsRefusal("circuit,parent,capacity (A)\na,,63\n"),
              HasSubstr("line 2: capacity"));
  EXPECT_THAT(CircuitsRefusal("circuit,capacity\na,45kW\n"), HasSubstr("needs the columns"));
}

}  // namespace

}  // namespace gridlevel::files
