#include "client/files/request_file.h"

#include <gmock/gmock.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/files/profile_file.h"
#include "client/files/table.h"
#include "client/files/writing.h"
#include "tests/support/instances.h"

namespace gridlevel::files {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using testing::MakeJob;

constexpr char kHeader[] = "id,release,deadline,duration,power\n";

RequestOptions InBerlin() {
  RequestOptions options;
  absl::LoadTimeZone("Europe/Berlin", &options.read.timezone.emplace());
  return options;
}

RequestFile Read(const std::string& text, const RequestOptions& options = InBerlin()) {
  absl::StatusOr<RequestFile> file = ParseRequests(text, options);
  if (!file.ok()) throw std::runtime_error(file.status().ToString());
  return *std::move(file);
}

std::string Refusal(const std::string& text, const RequestOptions& options = InBerlin()) {
  return std::string(ParseRequests(text, options).status().message());
}

std::string Rows(const std::string& rows) { return kHeader + rows; }

int64_t SlotAt(int month, int day, int utc_hour) {
  const absl::CivilHour hour(2026, month, day, utc_hour);
  return Timebase().Floor(absl::FromCivil(hour, absl::UTCTimeZone())).value;
}

TEST(RequestFile, ReadsWhatReallyHappened) {
  RequestOptions options = InBerlin();
  options.reads_visits = true;
  const std::string text =
      "id,Driver,release,deadline,energy (kWh),power,Actual departure,actual_energy "
      "(kWh),best_effort\n"
      "late,x,2026-05-01 09:00,2026-05-01 17:00,20,10kW,,,\n"
      "short,x,2026-05-01 08:00,2026-05-01 09:00,20,10kW,2026-05-01 08:40,6,yes\n"
      "gone,y,2026-05-01 08:00,2026-05-01 17:00,20,10kW,2026-05-01 07:00,6,no\n"
      "minus,y,2026-05-01 08:00,2026-05-01 17:00,20,10kW,,-6,no\n"
      "unsure,y,2026-05-01 08:00,2026-05-01 17:00,20,10kW,,,perhaps\n";
  const RequestFile file = Read(text, options);
  ASSERT_THAT(file.ids, ElementsAre("short", "late"));
  EXPECT_EQ(file.visits[0].departure, Slot(SlotAt(5, 1, 6) + 2));
  EXPECT_EQ(file.visits[0].need, Slots(3));
  EXPECT_TRUE(file.visits[0].best_effort);
  EXPECT_EQ(file.visits[1].departure, kEndOfTime);
  EXPECT_EQ(file.visits[1].need, Slots(8));
  EXPECT_FALSE(file.visits[1].best_effort);
  EXPECT_EQ(file.visits[1].meter, MeterKey("x"));
  ASSERT_EQ(file.rejected.size(), 3);
  EXPECT_EQ(file.rejected[0].rejection.reason, Reason::kEndBeforeStart);
  EXPECT_THAT(file.rejected[1].rejection.message, HasSubstr("actual_energy: "));
  EXPECT_THAT(file.rejected[2].rejection.message, HasSubstr("neither yes nor no"));

  // A command that takes requests as stated passes over those columns.
  EXPECT_THAT(Read(text).ids, ElementsAre("gone", "minus", "unsure", "late"));
}

TEST(RequestFile, WhatHappenedIsNotMisread) {
  RequestOptions options = InBerlin();
  options.reads_visits = true;
  options.read.columns = {{"actual_energy", "Delivered (kWh)"}};
  const RequestFile file = Read(
      "date,release,deadline,profile,actual_departure,actual_duration,Delivered (kWh),actual_cost\n"
      "2026-05-01,08:00,17:00,1h@1kW 1h@0W,08:00,8h,3,9\n",
      options);
  EXPECT_EQ(file.visits.at(0).departure, file.jobs[0].release);
  EXPECT_EQ(file.visits[0].need, Slots(16));
  EXPECT_THAT(file.notes, ElementsAre(HasSubstr("actual_cost")));

  options.read.columns.clear();
  EXPECT_TRUE(Read("release,deadline,duration,power,Real energy (kWh)\n0,8,2,700,5\n", options)
                  .visits.empty());
}

TEST(RequestFile, PlainIntegersAreSlotsAndWatts) {
  const RequestFile file = Read(Rows("a,0,8,2,700\nb,-3,4,1,5\n"));
  EXPECT_TRUE(file.in_slots);
  EXPECT_THAT(file.ids, ElementsAre("b", "a"));
  EXPECT_THAT(file.jobs, ElementsAre(MakeJob(-3, 4, 1, 5), MakeJob(0, 8, 2, 700)));
}

TEST(RequestFile, EveryWayOfSavingGivesTheSameJobs) {
  const std::string clean = Rows(
      "wäsche,2026-05-13 18:00,2026-05-14 07:00,1.5h,7.2kW\n"
      "b,2026-05-13 19:00,2026-05-14 07:00,2h,11kW\n");
  const auto with =
      [&](std::initializer_list<std::pair<absl::string_view, absl::string_view>> changes) {
        return absl::StrReplaceAll(clean, changes);
      };
  const std::string latin = with({{"ä", "\xE4"}});
  std::string utf16 = "\xFF\xFE";
  for (const char c : latin) utf16 += {c, '\0'};
  const std::vector<Job> jobs = {MakeJob(SlotAt(5, 13, 16), SlotAt(5, 14, 5), 6, 7200),
                                 MakeJob(SlotAt(5, 13, 17), SlotAt(5, 14, 5), 8, 11'000)};
  for (const std::string& text : {
           clean,
           latin,
           utf16,
           "\xEF\xBB\xBF" + clean,
           "Charging, May\n\n" + clean + ",,,,\n",
           clean + kHeader,
           clean + "Total,,,3.5h,18.2kW\n",
           with({{"\n", "\r\n"}}),
           with({{"\n", "\r"}}),
           with({{",", "\t"}}),
           with({{",", ";"}, {".", ","}}),
           with({{",", " , "}}),
           with({{"id,release,deadline", "Session ID,ARRIVAL,Departure"}}),
           with({{"1.5h", "1:30"}, {"2h", "PT2H"}}),
           with({{"1.5h", "90 min"}, {"7.2kW", "7200 W"}}),
           with({{"kW", ""}, {"power", "Power [kW]"}}),
           with({{"kW", ""}, {"power", "kW"}}),
           with({{"kW", ""}, {"power", "powerKW"}}),
           with({{"1.5h", "90:00"}, {"2h", "120:00"}, {"duration", "duration (mm:ss)"}}),
           with({{"1.5h", "10.8kWh"}, {"2h", "22kWh"}, {"duration", "energy"}}),
           with({{"7.2kW", "10.8kWh"}, {"11kW", "22kWh"}, {"power", "energy"}}),
           with({{"2026-05-13", "13.05.2026"}, {"2026-05-14", "14.05.2026"}}),
           with({{"2026-05-13", "5/13/2026"}, {"2026-05-14", "5/14/2026"}, {"18:00", "6:00 PM"}}),
           with({{" 18:00", "T16:00:00Z"}, {" 19:00", "T10:00:00-07:00"}}),
           with({{"deadline", "deadline (Europe/London)"}, {"07:00", "06:00"}}),
           with({{"release", "date,release"}, {"13 ", "13,"}, {"2026-05-14 ", ""}}),
       }) {
    SCOPED_TRACE(text);
    const RequestFile file = Read(text);
    EXPECT_THAT(file.ids, ElementsAre("wäsche", "b"));
    EXPECT_EQ(file.jobs, jobs);
    EXPECT_TRUE(file.rejected.empty());
  }
}

TEST(RequestFile, ABadRowCostsOnlyItselfAndNamesItsLine) {
  const RequestFile file =
      Read(Rows("a,0,9,1,1\n\nlong,0,4,5,1\nb,0,x,1,1\nc,0,9,N/A,1\nd,0,9,1,-1\n"
                "a,0,9,1,1\ne,0,9,1,7,2\nf,0,99999999,1,1\n\"g,0,9,1,1\nz,0,9,1,1\n"));
  EXPECT_THAT(file.ids, ElementsAre("a", "z"));
  std::vector<std::pair<int64_t, Reason>> faults;
  faults.reserve(file.rejected.size());
  for (const RejectedRow& row : file.rejected) faults.emplace_back(row.line, row.rejection.reason);
  using enum Reason;
  EXPECT_EQ(faults, (decltype(faults){{4, kWindowTooShort},
                                      {5, kInvalidTime},
                                      {6, kMissingField},
                                      {7, kInvalidPower},
                                      {8, kIdInUse},
                                      {9, kConflictingFields},
                                      {10, kWindowTooLong},
                                      {11, kConflictingFields}}));
}

TEST(RequestFile, AStrayByteDoesNotGarbleTheRestOfItsLine) {
  EXPECT_THAT(Read(Rows("Zoë Müller caf\xE9,0,9,1,1\n")).ids, ElementsAre("Zoë Müller café"));
}

TEST(RequestFile, RowsBetweenStrayQuotesAreNotLostSilently) {
  const RequestFile file = Read(Rows("\"a,0,9,1,7\nb,0,9,1,7\nc\",0,9,1,7\nd,0,9,1,7\n"));
  EXPECT_THAT(file.ids, ElementsAre("d"));
  ASSERT_EQ(file.rejected.size(), 1);
  EXPECT_THAT(file.rejected[0].rejection.message, HasSubstr("quote"));
}

TEST(RequestFile, TheNightWhenClocksGoForwardIsAnHourShort) {
  const RequestFile file = Read(Rows(
      "a,2027-03-28 00:00,2027-03-28 04:00,3h,1kW\nb,2027-03-28 00:00,2027-03-28 04:00,4h,1kW\n"));
  EXPECT_THAT(file.ids, ElementsAre("a"));
  ASSERT_EQ(file.rejected.size(), 1);
  EXPECT_THAT(file.rejected[0].rejection.message, HasSubstr("window of 3h"));
}

TEST(RequestFile, ALocalTimeThatOccursTwiceOrNeverIsRejected) {
  const RequestFile file = Read(Rows(
      "a,2026-10-25 02:30,2026-10-25 09:00,1h,1kW\nb,2027-03-28 02:30,2027-03-28 09:00,1h,1kW\n"
      "c,2026-10-25 02:30+01:00,2026-10-25 09:00,1h,1kW\n"));
  EXPECT_THAT(file.ids, ElementsAre("c"));
  ASSERT_EQ(file.rejected.size(), 2);
  EXPECT_EQ(file.rejected[0].line, 2);
  EXPECT_THAT(file.rejected[0].rejection.message, HasSubstr("occurs twice"));
  EXPECT_THAT(file.rejected[1].rejection.message, HasSubstr("never occurs"));
}

TEST(RequestFile, WindowsRoundInwardAndDurationsUp) {
  EXPECT_THAT(Read(Rows("a,2026-05-01 09:50Z,2026-05-01 12:10Z,50m,1kW\n")).jobs,
              ElementsAre(MakeJob(SlotAt(5, 1, 10), SlotAt(5, 1, 12), 4, 1000)));
}

TEST(RequestFile, WhatIsAmbiguousNamesTheFlagThatSettlesIt) {
  const std::string window = "a,2026-05-01 18:00,2026-05-02 07:00,";
  EXPECT_THAT(Refusal(Rows(window + "1h,1kW"), {}),
              AllOf(HasSubstr("line 2"), HasSubstr("--timezone")));
  const std::pair<std::string, const char*> cases[] = {
      {Rows(window + "1h,7"), "--unit power="},
      {Rows(window + "2,7kW"), "--unit duration="},
      {Rows("a,01/02/2026 18:00,01/03/2026 07:00,1h,1kW"), "--date-order"},
      {Rows("a,22:00,06:00,1h,1kW"), "--date "},
      {Rows("a,0,9,1,\"1,200\""), "--decimal"},
      {Rows("a,1777593600,1777597200,1h,1kW"), "--unit time="},
      {Rows("a,0,9,1,11\nb,0,9,1,11\nc,0,9,1,22\nd,0,9,1,11\ne,0,9,1,11\nf,0,9,1,7.2"),
       "--unit power="},
      {Rows("\xCC\xE0\xF8\xE8\xED\xE0,0,9,1,1"), "--encoding"},
      {"start,arrival,end,duration,power\n0,0,9,1,1", "--column release="},
      {"release,deadline,duration,energy,power\n0,9,2h,1kWh,7kW", "--column"},
      {"release,deadline,duration\n0,9,1", "--power"},
  };
  for (const auto& [text, flag] : cases) EXPECT_THAT(Refusal(text), HasSubstr(flag)) << text;
}

TEST(RequestFile, FlagsSettleWhatIsAmbiguous) {
  RequestOptions options = InBerlin();
  options.read.date_order = DateOrder::kMonthFirst;
  options.read.decimal_mark = ',';
  options.read.encoding = "windows-1251";
  options.read.units = {{"power", "kW"}, {"duration", "h"}};
  options.read.columns = {{"release", "in"}};
  const RequestFile file = Read(
      "id;in;end;duration;power\n\xCC\xE0\xF8;01/02/2026 18:00;01/03/2026 07:00;2;1,200", options);
  EXPECT_THAT(file.ids, ElementsAre("Маш"));
  EXPECT_THAT(file.jobs, ElementsAre(MakeJob(SlotAt(1, 2, 17), SlotAt(1, 3, 6), 8, 1200)));
}

TEST(RequestFile, StagesStandInForDurationAndPower) {
  const RequestFile file = Read("release,deadline,stages\n0,9,30m@2kW + 15m@100W\n");
  ASSERT_EQ(file.jobs.size(), 1);
  EXPECT_THAT(file.jobs[0].profile.stages(),
              ElementsAre(Stage{Slots(2), Watts(2000)}, Stage{Slots(1), Watts(100)}));
}

TEST(RequestFile, AFileThatCannotBeUsedIsRefused) {
  EXPECT_THAT(Refusal(""), HasSubstr("empty"));
  EXPECT_THAT(Refusal(kHeader), HasSubstr("no requests"));
  EXPECT_THAT(Refusal("PK\x03\x04"), HasSubstr("workbook"));
  EXPECT_THAT(Refusal(Rows("a,0,99999999,1,1")), HasSubstr("limit"));
  EXPECT_THAT(Refusal(Rows(std::string(kMaxRowBytes + 1, 'x'))),
              AllOf(HasSubstr("line 2"), HasSubstr("limit")));
  EXPECT_THAT(Refusal(Rows(std::string(kMaxRows + 1, '\n'))), HasSubstr("limit"));
}

TEST(ProfileFile, IsWattsForEachMinuteOrATable) {
  const TimedStages stages = {{absl::Minutes(1), Watts(2000)}, {absl::Minutes(1), Watts(80)}};
  for (const char* text :
       {"2000.2\r\n79.6\r\n", "2000,2\n79,6\n", "duration,power (kW)\n1m,2\n60s,0.08\n"}) {
    EXPECT_EQ(ParseProfile(text, {}).value_or(TimedStages()), stages) << text;
  }
  EXPECT_THAT(std::string(ParseProfile("100\n-5\n", {}).status().message()), HasSubstr("line 2"));
}

TEST(Writing, UsersTextStaysText) {
  EXPECT_EQ(CsvCell("=1+1"), "'=1+1");
  EXPECT_EQ(CsvCell("@a,\"b\""), "\"'@a,\"\"b\"\"\"");
  EXPECT_EQ(CsvCell("a;=1"), "\"a;=1\"");
  EXPECT_EQ(Json::Object().Set("\"\n", 1e15).text(), R"({"\"\u000a": 1000000000000000})");
}

}  // namespace
}  // namespace gridlevel::files
