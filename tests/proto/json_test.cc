#include "proto/json/json.h"

#include <gmock/gmock.h>
#include <google/protobuf/text_format.h>

#include <set>

#include "absl/strings/str_cat.h"
#include "tests/proto/every_type.pb.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

struct Case {
  const char* field;
  const char* text;  // Its value, in protobuf's text format.
  const char* json;
};

constexpr Case kCases[] = {
    {"one_double", "-2.5", "-2.5"},
    {"one_float", "0.1", "0.1"},
    {"one_int32", "-2147483648", "-2147483648"},
    {"one_int64", "-9223372036854775808", "-9223372036854775808"},
    {"one_uint32", "4294967295", "4294967295"},
    {"one_uint64", "18446744073709551615", "18446744073709551615"},
    {"one_sint32", "-1", "-1"},
    {"one_sint64", "-2", "-2"},
    {"one_fixed32", "3", "3"},
    {"one_fixed64", "4", "4"},
    {"one_sfixed32", "-5", "-5"},
    {"one_sfixed64", "-6", "-6"},
    {"one_bool", "true", "true"},
    {"one_string", R"('é"\n')", R"("é\"\n")"},
    {"one_bytes", R"('\377\0')", R"("/wA=")"},
    {"colour", "COLOUR_DARK_RED", R"("dark_red")"},
    {"unprefixed", "ON", R"("on")"},
    {"nested", "{number: 7}", R"({"number":7})"},
    {"many_double", "[3, nan, inf, -inf]", "[3.0,null,null,null]"},
    {"many_float", "[1.3, nan, inf, -inf]", "[1.3,null,null,null]"},
    {"many_int32", "[1, -1]", "[1,-1]"},
    {"many_int64", "[9007199254740993, 0]", "[9007199254740993,0]"},
    {"many_uint32", "[2, 3]", "[2,3]"},
    {"many_uint64", "[4, 5]", "[4,5]"},
    {"many_bool", "[true, false]", "[true,false]"},
    {"many_string", "['a', '']", R"(["a",""])"},
    {"many_bytes", "['a', '']", R"(["YQ==",""])"},
    {"colours", "[0, 1, 9]", R"(["unspecified","dark_red","9"])"},
    {"nesteds", "[{}, {number: 1}]", R"([{"number":0},{"number":1}])"},
    {"by_string", "[{key: 'b' value {number: 1}}, {key: 'a'}]",
     R"({"a":{"number":0},"b":{"number":1}})"},
    {"by_int64", "{key: -3 value: 1}", R"({"-3":"dark_red"})"},
    {"by_bool", "{key: true value: 'a'}", R"({"true":"YQ=="})"},
    {"optional_int32", "0", "0"},
    {"first_choice", "''", R"("")"},
    {"second_choice", "0", "0"},
    {"time", "{seconds: 60}", R"("1970-01-01T00:01:00Z")"},
    {"duration", "{seconds: 90 nanos: 500000000}", "90.5"},
    {"wrapped_int64", "{}", "0"},
    {"wrapped_bytes", "{value: 'a'}", R"("YQ==")"},
    {"empty", "{}", "{}"},
    {"mask", "{paths: ['a', 'b.c']}", R"("a,b.c")"},
    {"structure", "{fields {key: 'a' value {bool_value: true}}}", R"({"a":true})"},
    {"value", "{string_value: 'a'}", R"("a")"},
    {"value", "{}", "null"},
    {"list", "{values {number_value: 1.5} values {null_value: NULL_VALUE}}", "[1.5,null]"},
    {"nothing", "NULL_VALUE", "null"},
    {"any", R"({type_url: 'x/gridlevel.testing.Nested' value: '\010\007'})",
     R"({"@type":"x/gridlevel.testing.Nested","value":{"number":7}})"},
    {"any", "{type_url: 'x/Unknown' value: 'a'}", R"({"@type":"x/Unknown","value":"YQ=="})"},
};

EveryType Parse(const std::string& text) {
  EveryType message;
  EXPECT_TRUE(google::protobuf::TextFormat::ParseFromString(text, &message)) << text;
  return message;
}

TEST(JsonTest, PrintsEveryFieldType) {
  std::set<std::string> covered;
  for (const auto& [field, text, json] : kCases) {
    const std::string member = absl::StrCat("\"", field, "\":", json);
    EXPECT_THAT(ToJson(Parse(absl::StrCat(field, ": ", text))),
                ::testing::AnyOf(HasSubstr(member + ","), ::testing::EndsWith(member + "}")));
    covered.insert(field);
  }
  EXPECT_EQ(std::ssize(covered), EveryType::descriptor()->field_count());
}

TEST(JsonTest, LeavesOutOnlyWhatIsUnset) {
  const std::string json = ToJson(EveryType());
  for (const char* member :
       {R"("one_int32":0,)", R"("one_string":"",)", R"("colour":"unspecified",)",
        R"("colours":[],)", R"("by_string":{},)"}) {
    EXPECT_THAT(json, HasSubstr(member));
  }
  for (const char* key : {"nested", "optional_int32", "first_choice", "time"}) {
    EXPECT_THAT(json, Not(HasSubstr(absl::StrCat("\"", key, "\""))));
  }
}

TEST(JsonTest, FollowsItsOptionsAtAnyDepth) {
  const std::string json =
      ToJson(Parse("time {} nested {number: 1}"),
             {.timezone = absl::FixedTimeZone(3600), .omitted_field = "number"});
  EXPECT_THAT(json, HasSubstr(R"("time":"1970-01-01T01:00:00+01:00")"));
  EXPECT_THAT(json, HasSubstr(R"("nested":{})"));
}

TEST(JsonTest, ReplacesWhatIsNotUtf8) {
  EveryType message;
  message.set_one_string("a\xff");
  EXPECT_THAT(ToJson(message), HasSubstr("\"one_string\":\"a\uFFFD\""));
}

}  // namespace
}  // namespace gridlevel::testing
