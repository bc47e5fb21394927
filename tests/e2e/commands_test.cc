// The server commands of `gridlevel`, as a person or a script uses them.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "absl/strings/str_split.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(WindowTest, ReadsTimesAsAPersonMeansThem) {
  absl::TimeZone berlin;
  ASSERT_TRUE(absl::LoadTimeZone("Europe/Berlin", &berlin));
  // The clocks go forward that night.
  const absl::Time now = absl::FromCivil(absl::CivilMinute(2027, 3, 27, 23, 0), berlin);
  const auto window = [&](const std::string& after, const std::string& by) -> std::string {
    const auto parsed = ParseWindow(after, by, now, berlin);
    if (!parsed.ok()) return "error";
    return (parsed->release ? TimeText(*parsed->release, berlin) + " " : "") +
           TimeText(parsed->deadline, berlin);
  };
  EXPECT_EQ(window("", "07:00"), "2027-03-28T07:00:00+02:00");
  EXPECT_EQ(window("", "7am"), "2027-03-28T07:00:00+02:00");
  EXPECT_EQ(window("", "11:30pm"), "2027-03-27T23:30:00+01:00");
  EXPECT_EQ(window("", "24:00"), "2027-03-28T00:00:00+01:00");
  EXPECT_EQ(window("", "8h"), "2027-03-28T08:00:00+02:00");
  EXPECT_EQ(window("", "2027-04-01T06:00Z"), "2027-04-01T08:00:00+02:00");
  EXPECT_EQ(window("22:00", "06:00"), "2027-03-27T22:00:00+01:00 2027-03-28T06:00:00+02:00");
  EXPECT_EQ(window("09:00", "15:00"), "2027-03-28T09:00:00+02:00 2027-03-28T15:00:00+02:00");
  EXPECT_EQ(window("2027-04-01 18:00", "7:00"),
            "2027-04-01T18:00:00+02:00 2027-04-02T07:00:00+02:00");
  for (const char* bad : {"25:00", "7", "soon", "2027-02-30", "", "infinite-future",
                          "2027-03-28 02:30", "2027-10-31 02:30"}) {
    EXPECT_EQ(window("", bad), "error") << bad;
  }
}

class CommandsTest : public ::testing::Test {
 protected:
  static Arguments Words(const std::string& line) {
    return absl::StrSplit(line + " --timezone UTC", ' ');
  }
  std::string Do(const std::string& line) {
    const Finished run = server_.Cli(Words(line));
    EXPECT_EQ(run.exit_status, 0) << line << "\n" << run.errors;
    return run.output;
  }
  void ExpectFailure(const std::string& line, int exit_status, const std::string& cause) {
    const Finished run = server_.Cli(Words(line));
    EXPECT_EQ(run.exit_status, exit_status) << line;
    EXPECT_THAT(run.errors, HasSubstr(cause));
    EXPECT_EQ(std::ranges::count(run.errors, '\n'), 1) << run.errors;
  }

  Server server_;
};

TEST_F(CommandsTest, SetsCircuitsAndNamesThemInRejections) {
  const std::string file =
      server_.WriteFile("circuits.csv",
                        "circuit,parent,capacity,phase_capacity,meters\ngarage,,22kW,7.4kW,bay-*"
                        "\nlift,garage,5kW,,lift\n");
  EXPECT_THAT(Do("circuits set " + file), HasSubstr("has 2 circuits"));
  const std::string car = "submit --power 7.4kW --duration 2h --by 02:00 --meter ";
  Do(car + "bay-1 --phases L1");
  Do(car + "bay-2 --phases L2");
  ExpectFailure(car + "bay-3 --phases L2", 1, "circuit \"garage\" on L2");
  EXPECT_THAT(Do("circuits show"),
              ContainsRegex("garage +22 kW, 7.4 kW a phase +14.8 kW \\(100%\\).*\n  lift"));
  EXPECT_THAT(Do("series set capacity 10kW --circuit garage"), HasSubstr("garage"));
  EXPECT_EQ(server_.Metric(R"(gridlevel_circuit_capacity_watts{circuit="garage",zone="default"})"),
            10'000);
  EXPECT_EQ(server_.Metric(R"(gridlevel_overload_watts{zone="default"})"), 4800);
  ExpectFailure("series set capacity 10kW --circuit cellar", 1, "no circuit \"cellar\"");
  Do("circuits clear");
  Do(car + "bay-3 --phases L2");
}

TEST_F(CommandsTest, EditsAndRepeatsSeries) {
  Do("series set capacity 11kW");
  Do("series add capacity 4kW --source grid --from 17:00 --until 20:00 --repeat daily");
  Do("series add capacity 9kW --from 08:00 --until 09:00");
  ExpectFailure("series add capacity 1kW --from 06:00 --repeat daily", 2,
                "both --from and --until");
  EXPECT_THAT(Do("series clear capacity --source typo"), HasSubstr("nothing changed"));
  Do("series set base-load 1kW");
  Do("series add base-load 2kW --from 1h --until 2h");
  EXPECT_THAT(OrThrow(server_.HttpGet("/metrics")), Not(HasSubstr("series_remaining_seconds{")));
  Do("series set prices 50");
  const std::string added = Do("series add prices 80 --from 10:00 --until 12:00");
  EXPECT_THAT(added + Do("series show prices"), Not(HasSubstr("9999")));
  EXPECT_THAT(Do("series show capacity"),
              AllOf(HasSubstr("9 kW"), HasSubstr("11 kW"), HasSubstr("--source grid")));
  EXPECT_THAT(Do("series show capacity --source grid"), HasSubstr("each day 17:00 in UTC"));
  for (const auto& [step, watts] : {std::pair("8h", 9000), std::pair("4d", 11'000),
                                    std::pair("10h", 4000), std::pair("2h", 11'000)}) {
    Do(std::string("clock advance ") + step);
    EXPECT_EQ(server_.Status().capacity_watts(), watts) << step;
  }
  const Finished cleared = server_.Cli({"series", "clear", "capacity"});
  EXPECT_THAT(cleared.output + cleared.errors, HasSubstr("lifts the"));
}

TEST_F(CommandsTest, SetsSeriesFromExportsAsTheFileCommandsReadThem) {
  const auto set = [&](const std::string& kind, const std::string& text, const std::string& flags) {
    Do("series set " + kind + " " + server_.WriteFile("export", text) + flags);
    return Do("series show " + kind);
  };
  EXPECT_THAT(
      set("prices", "from (Europe/Vienna),to,price\n07:00,23:00,31 ct/kWh\n23:00,07:00,19 ct/kWh\n",
          ""),
      ContainsRegex("each day 23:00 in Europe/Vienna +190"));
  EXPECT_THAT(set("prices", R"([{"valid_from": "2038-02-14T10:00Z", "value_inc_vat": 12.5}])", ""),
              ContainsRegex("10:00.* 125"));
  EXPECT_THAT(
      set("base-load",
          "time,meter,kWh\n2038-02-14T10:30Z,a,1\n2038-02-14T10:30Z,b,9\n2038-02-14T11:00Z,a,2\n",
          " --where base-load.meter=a --time-marks end"),
      ContainsRegex("10:00.* 2 kW\n.*10:30.* 4 kW\n.*11:00.* unknown"));
  Do("series set capacity 3x25A");
  EXPECT_EQ(server_.Status().capacity_watts(), 17'250);
}

TEST_F(CommandsTest, TakesReadingsAndSaysWhenTheyStop) {
  ExpectFailure("reading --power 5kW", 1, "--measured-by");
  Do("zone set --measured-by main --fallback-load 9kW");
  ExpectFailure("reading --power 5kW --meter other", 1, "measured by this meter");
  Do("reading --import 100kWh");
  Do("clock advance 15m");
  Do("reading --import 101kWh");
  EXPECT_EQ(server_.Metric(R"(gridlevel_measured_load_watts{circuit="",zone="default"})"), 4000);
  Do("clock advance 30m");
  EXPECT_EQ(server_.Metric(R"(gridlevel_readings_stopped{circuit="",zone="default"})"), 1);
  EXPECT_THAT(Do("zone show"), HasSubstr("STOPPED"));
}

TEST(ConfiguredCircuits, AreSetOnceSoThatARestartUndoesNoChange) {
  const TemporaryDirectory directory;
  std::ofstream(directory.Path("site.toml"))
      << "[[zones.default.circuits]]\nname = \"garage\"\ncapacity = \"22kW\"\nmeters = [\"bay-*\", "
         "\"door\"]\n";
  Server server({"--clock", "manual", "--config", directory.Path("site.toml")});
  EXPECT_THAT(server.Cli({"circuits", "show"}).output,
              ContainsRegex("garage +22 kW .* bay-\\* door"));
  server.Cli({"circuits", "clear"});
  server.Stop();
  server.Start();
  EXPECT_EQ(server.Status().circuits(), 0);

  std::ofstream(directory.Path("bad.toml"))
      << "[[zones.z.circuits]]\nname = \"a\"\nparent = \"b\"\n";
  EXPECT_THAT(
      RunToEnd({Program("gridleveld"), "--check-config", "--config", directory.Path("bad.toml")})
          .errors,
      HasSubstr("not listed"));
}

TEST_F(CommandsTest, SubmitsForBestEffortAndReportsEnds) {
  Do("clock advance 08:07");
  Do("series set capacity 11kW");
  const std::string car = "submit --energy 60kWh --power 11kW --by 12:00 --id ";
  ExpectFailure(car + "a", 1, "--best-effort");
  EXPECT_THAT(Do(car + "a --best-effort"), ContainsRegex("running, .*08:07 to .*12:00"));
  Process second(server_.CliArguments(Words(car + "b --best-effort --wait done")));
  EXPECT_TRUE(second.WaitForOutput("waiting, with no run planned", kPatience)) << second.errors();
  EXPECT_THAT(Do("list"), ContainsRegex("b +waiting +none"));
  Do("clock advance 09:20");
  ExpectFailure("end a --at 08:00", 1, "is before the start");
  EXPECT_THAT(Do("end a --left --at 09:07"), ContainsRegex("done, left, .*08:07 to .*09:07"));
  Do("clock advance 13:00");
  EXPECT_EQ(second.Wait(kPatience), 1);
  EXPECT_THAT(second.output(), ContainsRegex("done, .*09:20 to .*12:00"));
  EXPECT_THAT(second.errors(), HasSubstr("cut short"));
  EXPECT_THAT(Do("zone show"), HasSubstr("40.33 kWh of 120 kWh asked for; 0 in full, 2 cut short"));
}

TEST_F(CommandsTest, SubmitListReplaceAndCancel) {
  EXPECT_THAT(Do("clock advance 2027-01-08T20:00"), HasSubstr("Fri 2027-01-08 20:00 (manual"));
  EXPECT_THAT(Do("submit --power 2kW --duration 90m --by 07:00"),
              HasSubstr("finish by Sat 2027-01-09 07:00"));
  Do("submit --id car --energy 22kWh --power 11kW --after 23:00 --by 01:00");
  EXPECT_THAT(Do("list"), AllOf(HasSubstr("2 kW for 1h30m"),
                                ContainsRegex("car +planned +Fri 2027-01-08 23:00 +11 kW for 2h")));
  EXPECT_THAT(Do("load"), HasSubstr("Peak 11 kW"));
  EXPECT_THAT(Do("submit --id car --replace --after 1h --by 105m --json --profile " +
                 server_.WriteFile("profile.csv", "duration,power\n15m,2kW\n30m,100W\n")),
              HasSubstr(R"("state":"scheduled","start":"2027-01-08T21:00:00)"));
  EXPECT_THAT(Do("cancel car"), HasSubstr("cancelled"));
  EXPECT_THAT(Do("list"), Not(HasSubstr("car")));
  EXPECT_THAT(Do("list --state cancelled --json"), HasSubstr(R"("power_watts":100})"));
  EXPECT_THAT(Do("watch --after-sequence 1 --count 3"),
              ContainsRegex("^2 .*accepted.*\n3 .*replaced.*\n4 .*cancelled"));
}

TEST_F(CommandsTest, WaitAndWatchOutlastARestart) {
  Process submit(
      server_.CliArguments(Words("submit --power 1kW --duration 1h --by 9h --wait done")));
  Process watch(server_.CliArguments(Words("watch --after-sequence 0")));
  ASSERT_TRUE(submit.WaitForOutput("planned", kPatience));
  ASSERT_TRUE(watch.WaitForOutput("accepted", kPatience));
  server_.Stop(SIGKILL);
  server_.Start();
  Do("clock advance 9h");
  EXPECT_EQ(submit.Wait(kPatience), 0) << submit.errors();
  EXPECT_THAT(submit.output(), HasSubstr(": done"));
  ASSERT_TRUE(watch.WaitForOutput("  done", kPatience));
  EXPECT_THAT(watch.output(), Not(ContainsRegex("accepted.*accepted")));
}

TEST_F(CommandsTest, ZonesAndSeries) {
  EXPECT_THAT(Do("zone create depot --policy greedy --slot 5m"), ContainsRegex("Policy +greedy"));
  EXPECT_THAT(Do("zone set depot --objective peak --json"),
              AllOf(HasSubstr(R"("objective":"peak")"), HasSubstr(R"("policy":"greedy")")));
  EXPECT_THAT(Do("zone list"), ContainsRegex("default +g +15m.*depot +greedy +5m"));
  Do("submit --zone depot --id bus --power 50kW --duration 1h --after 1h --by 4h");
  EXPECT_THAT(Do("series set capacity 40kW --zone depot"), HasSubstr("10 kW over the capacity"));
  EXPECT_THAT(Do("series show capacity --zone depot"), ContainsRegex("always +40 kW"));
  Do("series clear capacity --zone depot");
  EXPECT_THAT(Do("zone show depot"), Not(HasSubstr("Overload")));
  Do("series set base-load -3kW --zone depot");
  EXPECT_EQ(server_.Status("depot").load_watts(), -3000);
  Do("series set prices --zone depot " +
     server_.WriteFile("p.csv", "time,price\n1970-01-01 00:00,80\n1970-01-01 02:00,-5\n"));
  EXPECT_THAT(Do("series show prices --zone depot"), ContainsRegex("01-01 02:00 +-5"));
  Do("load --zone depot --plot " + server_.Path("load.svg"));
  EXPECT_GT(std::filesystem::file_size(server_.Path("load.svg")), 1000);
  Do("zone delete default");
  Do("clock advance 1m");
  ExpectFailure("zone delete depot", 1, "open");
  Do("cancel bus --zone depot");
  Do("zone delete depot");
  ExpectFailure("zone show depot", 1, "depot");
}

TEST_F(CommandsTest, SaysWhatIsWrongInOneLine) {
  ExpectFailure("submit --power 2kW --by 07:00", 2, "--duration");
  ExpectFailure("submit --power 2kW --duration 90 --by 07:00", 2, "--duration");
  ExpectFailure("submit --power 2kW --duration 90m --by 25:00", 2, "25:00");
  ExpectFailure("submit --power 2kW --duration 90m --by 01:00", 1, "try --by 1970-01-01T01:30");
  ExpectFailure("submit --power 2kW --duration 90m --by 07:00 --id caf\xe9", 2, "UTF-8");
  ExpectFailure("list --tls", 1, "TLS handshake");
  ExpectFailure("cancel nothing", 1, "--meter");
  ExpectFailure("zone set --policy best", 2, "best");
  ExpectFailure("list --ca " + server_.WriteFile("ca.pem", "text"), 2, "not a PEM file");
  ExpectFailure("backup " + server_.Path("ca.pem"), 1, "--force");
  ExpectFailure("backup " + server_.Path("no/such"), 1, "No such file");
  server_.Stop();
  ExpectFailure("list", 1, "no controller listens at " + server_.address());
  ExpectFailure("backup --force " + server_.Path("ca.pem"), 1, "no controller");
  EXPECT_EQ(std::filesystem::file_size(server_.Path("ca.pem")), 4);
}

TEST_F(CommandsTest, TheServerFlagWinsOverTheEnvironment) {
  const std::string gridlevel = Program("gridlevel");
  EXPECT_EQ(
      RunToEnd({"env", "GRIDLEVEL_SERVER=" + server_.address(), gridlevel, "list"}).exit_status, 0);
  EXPECT_EQ(RunToEnd({"env", "GRIDLEVEL_SERVER=http://", gridlevel, "list", "--server",
                      server_.address()})
                .exit_status,
            0);
}

TEST_F(CommandsTest, BenchRunsEveryMeasurementAndLeavesNoZoneBehind) {
  const Arguments small = {"bench",      "--time=30ms",         "--meters=20",
                           "--rate=500", "--open-requests=500", "--json"};
  Arguments alone = small;
  alone.insert(alone.begin(), Program("gridlevel"));
  alone.push_back("--only=batched,memory");
  const Finished own = RunToEnd(alone);
  EXPECT_THAT(own.output,
              ContainsRegex(R"("batched":."accepted_per_second":[1-9].*"peak_memory_bytes":[1-9])"))
      << own.errors;

  const Finished given = server_.Cli(small);
  EXPECT_THAT(given.output, ContainsRegex(R"("single":.*"while_reoptimizing")")) << given.errors;
  EXPECT_THAT(Do("zone list"), Not(HasSubstr("bench")));
}

}  // namespace
}  // namespace gridlevel::testing
