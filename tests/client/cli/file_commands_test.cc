// The commands that need no server, run as the real program.

#include "tests/client/cli/file_commands.h"

#include "tests/support/instances.h"

namespace gridlevel::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

TEST_F(FileCommands, ANumberCountsPhasesOnlyUnderThatHeaderAndAStarTakesEveryRow) {
  const std::string circuits =
      Write("circuits.csv", "circuit,parent,phase_capacity,meters\nall,,7.4kW,*\n");
  const auto rejected = [&](const std::string& header) {
    const std::string rows = "\na,0,4,4,7400,L1\nb,0,4,4,7400,L1\nc,4,8,4,22000,3\n";
    return Json({"simulate", Write("r.csv", "id,release,deadline,duration,power," + header + rows),
                 "--circuits", circuits})
        .at("rejected");
  };
  ASSERT_EQ(rejected("phases").size(), 1);
  EXPECT_EQ(rejected("phases").at(0).at("circuit"), "all");
  EXPECT_THAT(rejected("phase").dump(), HasSubstr("name phases as L1"));
}

TEST_F(FileCommands, GivesTheBillAndTheLoadFactorAgainstNoControl) {
  const json run = Json({"simulate", Requests("a,0,8,4,10000\n"), "--prices",
                         Write("prices.csv", "time,price\n0,300\n4,100\n")});
  EXPECT_NEAR(run.at("bill"), 1, 1e-9);
  EXPECT_NEAR(run.at("uncontrolled_bill"), 3, 1e-9);
  EXPECT_EQ(run.at("load_factor"), 0.5);
}

TEST_F(FileCommands, SimulateAndCompareShowWhatWasDelivered) {
  const std::string file =
      Write("lived.csv",
            "id,release,deadline,duration,power,actual_departure,actual_duration\n"
            "long,0,4,9,1000,9,2\nnext,0,6,4,1000,4,4\ngone,1,9,2,1000,2,1\n");
  const json run =
      Json({"simulate", file, "--best-effort", "--capacity", "1kW", "--policy", "immediate"});
  EXPECT_EQ(run.at("starts"), (json{{"long", 0}, {"next", 2}}));
  EXPECT_EQ(run.at("ends"), (json{{"long", 2}, {"next", 4}}));
  EXPECT_EQ(run.at("needed_watt_hours"), 1750);
  EXPECT_EQ(run.at("delivered_watt_hours"), 1000);
  EXPECT_EQ(run.at("empty_requests"), 1);
  // As an ordinary request the first is rejected, and its need still counts.
  const json ordinary = Json({"simulate", file});
  EXPECT_EQ(ordinary.at("rejected").at(0).at("code"), "window_too_short");
  EXPECT_EQ(ordinary.at("needed_watt_hours"), 1750);

  EXPECT_THAT(Cli({"compare", file, "--best-effort", "--capacity", "1kW"}).output,
              ::testing::ContainsRegex("usual rule +57.14% +33.33%"));
  const json methods = Json({"compare", file, "--best-effort"}).at("methods");
  EXPECT_EQ(methods.back().at("method"), "solver");
  EXPECT_EQ(methods.back().at("delivered_watt_hours"), 1750);
}

TEST_F(FileCommands, JsonHoldsAFeasibleScheduleWithItsScoreAndTheRejectedRows) {
  const std::string file = Requests("a,0,6,2,3\nb,0,6,2,2\nlong,0,4,5,1\nc,1,5,3,1\n");
  const Problem problem{{MakeJob(0, 6, 2, 3), MakeJob(0, 6, 2, 2), MakeJob(1, 5, 3, 1)}};
  for (const char* command : {"simulate", "solve"}) {
    const json said = Json({command, file});
    Schedule starts;
    for (const char* id : {"a", "b", "c"})
      starts.emplace_back(said.at("starts").at(id).get<int64_t>());
    const Score score = Checked(problem, starts);
    EXPECT_TRUE(said.at("cost").is_number_integer());
    EXPECT_EQ(said.at("cost"), score.cost);
    EXPECT_EQ(said.at("peak"), score.peak.value);
    ASSERT_EQ(said.at("rejected").size(), 1);
    EXPECT_EQ(said["rejected"][0].at("id"), "long");
    EXPECT_THAT(Cli({command, file}).errors, AllOf(HasSubstr("line 4"), HasSubstr("1 rejected")));
  }
}

TEST_F(FileCommands, SolveProvesTheOptimum) {
  const json said = Json({"solve", Requests("a,0,6,2,3\nb,0,6,2,2\nc,1,5,3,1\n")});
  const double best =
      BruteForce({{MakeJob(0, 6, 2, 3), MakeJob(0, 6, 2, 2), MakeJob(1, 5, 3, 1)}})->cost;
  EXPECT_EQ(said.at("cost"), best);
  EXPECT_EQ(said.at("lower_bound"), best);
  EXPECT_EQ(said.at("optimal"), true);
}

TEST_F(FileCommands, AWindowOverMidnightTakesTheCheapestHours) {
  const json said = Json({"simulate", Requests("a,22:00,06:00,2h,2kW\n"), "--policy", "greedy",
                          "--date", "2026-05-01", "--timezone", "Europe/Berlin", "--prices",
                          Write("p.csv", "time,price\n22:00,90\n23:00,20\n01:00,80\n06:00,90\n")});
  EXPECT_EQ(said.at("starts").at("a"), "2026-05-01T23:00:00+02:00");
}

TEST_F(FileCommands, NegativePricesAttractAndUnknownOnesAreNotFree) {
  const auto start = [&](const char* request, const std::string& prices) {
    return Json({"simulate", Requests(request), "--policy", "greedy", "--prices",
                 Write("p.csv", "time,price\n" + prices)})
        .at("starts")
        .at("a");
  };
  EXPECT_EQ(start("a,0,4,2,1000\n", "0,-1\n1,-2\n2,-5\n3,-4\n"), 2);
  EXPECT_EQ(start("a,0,12,2,1000\n", "0,50\n1,30\n2,30\n3,40\n"), 1);
}

TEST_F(FileCommands, CapacityIsAConstantOrASeries) {
  const std::string file = Requests("a,0,4,2,1000\n");
  EXPECT_EQ(Json({"simulate", file, "--capacity", "0"}).at("rejected").at(0).at("code"),
            "capacity");
  EXPECT_EQ(Json({"simulate", file, "--capacity", Write("c.csv", "time,power\n0,0\n2,1kW\n")})
                .at("starts")
                .at("a"),
            2);
  EXPECT_EQ(Cli({"solve", file, "--capacity", "0"}).exit_status, 1);
}

TEST_F(FileCommands, ExitStatusTellsAWrongCallFromABadFile) {
  const std::string file = Requests("a,0,4,2,1\n");
  const std::string dated =
      Write("dated.csv", "release,deadline,duration\n2026-05-01 00:00Z,2026-05-02 00:00Z,1h\n");
  const std::pair<Arguments, int> cases[] = {
      {{"--help"}, 0},
      {{}, 2},
      {{"simulate"}, 2},
      {{"simulat", file}, 2},
      {{"simulate", file, "--policy", "best"}, 2},
      {{"simulate", file, "--alpha", "1"}, 2},
      {{"simulate", file, "--timezone", "Mars"}, 2},
      {{"simulate", file, "--column", "colour=x"}, 2},
      {{"solve", file, "--time-limit", "3"}, 2},
      {{"simulate", dated, "--power", "7"}, 2},
      {{"simulate", file, "--output", file}, 2},
      {{"simulate", Path("none.csv")}, 1},
      {{"simulate", Write("empty.csv", "")}, 1},
      {{"simulate", dated}, 1},
      {{"simulate", dated, "--power", "7kW", "--base-load",
        Write("b.csv", "time,power\n1777593600,5\n")},
       1},
      {{"simulate", file, "--output", Path("no/folder.csv")}, 1},
  };
  for (const auto& [arguments, status] : cases) {
    const Finished finished = Cli(arguments);
    EXPECT_EQ(finished.exit_status, status)
        << ::testing::PrintToString(arguments) << finished.errors;
    EXPECT_EQ(finished.errors.empty(), status == 0);
  }
  EXPECT_THAT(Contents("requests.csv"), HasSubstr("a,0,4,2,1"));
}

TEST_F(FileCommands, UsersTextStaysTextInEveryOutput) {
  const std::string file =
      Write("<b>&.csv",
            "id,release,deadline,duration,power\n=1+1,0,2,2,5\n\x1b[2J,0,2,2,5\n\x1b[1m,0,1,2,5\n");
  const Finished shown =
      Cli({"simulate", file, "--plot", Path("load.svg"), "--capacity", "12", "--base-load", "1"});
  EXPECT_THAT(shown.output + shown.errors, AllOf(HasSubstr("[2J"), Not(HasSubstr("\x1b"))));
  EXPECT_THAT(Contents("load.svg"), AllOf(HasSubstr("&lt;b&gt;&amp;"), HasSubstr("no control"),
                                          HasSubstr("apacity"), HasSubstr("ase load")));
  Cli({"simulate", file, "--output", Path("out.csv")});
  EXPECT_THAT(Contents("out.csv"), HasSubstr("\n'=1+1,0,2,"));
  Cli({"simulate", file, "--output", Path("out.json")});
  EXPECT_EQ(json::parse(Contents("out.json")).at("starts").at("\x1b[2J"), 0);
}

TEST_F(FileCommands, GeneratedFilesFollowTheSeedAndAreReadWhole) {
  for (const Arguments& form : {Arguments{"--slots"}, Arguments{"--timezone", "Europe/Berlin"}}) {
    Arguments generate = {
        "generate",        "--requests", "200",         "--days",         "3",
        "--start",         "2027-03-27", "--base-load", Path("base.csv"), "--prices",
        Path("prices.csv")};
    generate.insert(generate.end(), form.begin(), form.end());
    const std::string text = Cli(generate).output;
    EXPECT_EQ(Cli(generate).output, text);
    const json said = Json({"simulate", Write("made.csv", text), "--base-load", Path("base.csv"),
                            "--prices", Path("prices.csv")});
    EXPECT_EQ(said.at("starts").size(), 200);
    generate.insert(generate.end(), {"--seed", "2"});
    EXPECT_NE(Cli(generate).output, text);
  }
}

TEST_F(FileCommands, CompareShowsThePoliciesThatApplyAndTheSolver) {
  const json said =
      Json({"compare", Requests("a,0,8,2,3\nb,0,8,3,2\nc,1,7,1,1\n"), "--plot", Path("all.svg")});
  std::set<std::string> names;
  for (const json& method : said.at("methods")) {
    names.insert(method.at("method").get<std::string>());
    EXPECT_GE(method.at("cost"), said.at("lower_bound"));
  }
  EXPECT_THAT(
      names, ::testing::IsSupersetOf({"immediate", "g", "greedy", "replan", "forecast", "solver"}));
  EXPECT_FALSE(names.contains("uu"));
  EXPECT_THAT(Contents("all.svg"), HasSubstr("forecast"));
}

TEST_F(FileCommands, MachinesNeedsNoPowerAndNeverSharesAMachine) {
  const json said = Json(
      {"machines", Write("jobs.csv", "id,release,deadline,duration\na,0,2,2\nb,0,2,2\nc,2,4,2\n")});
  EXPECT_EQ(said.at("machines"), 2);
  EXPECT_LE(said.at("lower_bound"), 2);
  EXPECT_NE(said.at("machine_of").at("a"), said.at("machine_of").at("b"));
}

TEST_F(FileCommands, TheAdversariesReachTheirProvenRatios) {
  const json games = Json({"adversary", "--jobs", "3", "--rounds", "5"}).at("games");
  ASSERT_EQ(games.size(), 2);
  for (const json& game : games)
    EXPECT_GE(game.at("cost_ratio").get<double>(),
              game.at("proven_cost_ratio").get<double>() - 1e-9);
  EXPECT_EQ(games[0].at("peak_ratio"), 3);
  EXPECT_EQ(games[1].at("cost"), 3 * 32 - 4);
}

}  // namespace
}  // namespace gridlevel::testing
