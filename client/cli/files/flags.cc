#include "client/cli/files/flags.h"

#include <CLI/CLI.hpp>
#include <memory>

#include "absl/strings/str_join.h"
#include "client/cli/file_flags.h"
#include "client/cli/files/commands.h"
#include "client/cli/series_names.h"
#include "client/cli/zone_flags.h"

namespace gridlevel::cli {
namespace {

void AddSolverFlags(CLI::App& command, SolverArguments& arguments) {
  const FlagGroup solver{command, "Solver"};
  solver.Add("--solver", arguments.solver, "NAME", "auto (default), e, e-plus or e-v");
  solver.Add("--time-limit", arguments.time_limit, "DURATION",
             "Default 3s, or none with --work-limit");
  solver.Add("--seed", arguments.seed, "N", "Seeds the search (default 1)");
  solver
      .Add("--work-limit", arguments.work_limit, "N",
           "Stop after about N evaluated starts, for a repeatable result")
      ->check(CLI::Range(int64_t{1}, int64_t{1} << 60).description(""));
  solver.Add("--threads", arguments.threads, "N", "Default all cores")
      ->check(CLI::Range(1, 1024).description(""));
  solver
      .Add("--memory-limit", arguments.memory_limit_megabytes, "MB",
           "For the solver's tables (default 400)")
      ->check(CLI::Range(1, 1 << 24).description(""));
}

struct Arguments {
  FileArguments file;
  PolicyArguments policy;
  SolverArguments solver;
  AdversaryArguments adversary;
  GenerateArguments generate;
  std::string kind = "requests";
  bool offline = false;
};

void AddAdversaryFlags(CLI::App& command, AdversaryArguments& arguments) {
  const FlagGroup game{command};
  game.Add("--game", arguments.game, "NAME",
           "nesting (against any policy) or halving (against greedy); default both")
      ->check(CLI::IsMember({"nesting", "halving"}).description(""));
  game.Add("--jobs", arguments.jobs, "N", "Jobs in the nesting game (default 5)");
  game.Add("--duration", arguments.duration, "SLOTS", "Of its last job but one (default 10)");
  game.Add("--alpha", arguments.alpha, "NUMBER", "Its exponent (default 2)");
  game.Add("--rounds", arguments.rounds, "N", "Rounds of the halving game (default 10)");
  command.add_flag("--json", arguments.json, "Print JSON");
  AddPolicyFlags(command, arguments.policy);
}

void AddGenerateFlags(CLI::App& command, GenerateArguments& arguments) {
  const FlagGroup options{command};
  const auto up_to = [](int most) { return CLI::Range(1, most).description(""); };
  options.Add("--seed", arguments.seed, "N", "The same seed gives the same files (default 1)");
  CLI::Option* homes =
      options.Add("--homes", arguments.homes, "N", "Default 100")->check(up_to(10'000'000));
  CLI::Option* requests =
      options.Add("--requests", arguments.requests, "N", "As many homes as make N requests")
          ->check(up_to(10'000'000))
          ->excludes(homes);
  CLI::Option* workplace = options
                               .Add("--workplace", arguments.drivers, "DRIVERS",
                                    "In place of homes, a workplace whose drivers misjudge")
                               ->check(up_to(10'000'000))
                               ->excludes(homes, requests);
  options.Add("--days", arguments.days, "N", "Default 7")->check(up_to(3660));
  options.Add("--start", arguments.start, "DATE", "The first day (default 2027-01-04)");
  options.Add("--timezone", arguments.reading.timezone, "NAME",
              "Where the homes are (default UTC)");
  command.add_flag("--slots", arguments.slots, "Write slots and watts, not dates and stages");
  options.Add("--slot", arguments.reading.slot, "DURATION",
              "The length of those slots (default 15m)");
  options.Add("--output", arguments.output, "FILE", "For the requests (default standard output)");
  options
      .Add("--base-load", arguments.base_load, "FILE",
           "Also write the homes' other load, with solar")
      ->excludes(workplace);
  options.Add("--prices", arguments.prices, "FILE", "Also write hourly prices")
      ->excludes(workplace);
}

}  // namespace

void AddFileCommands(CLI::App& app, Action& chosen) {
  const auto given = std::make_shared<Arguments>();
  const auto add = [&](const char* name, const char* help,
                       absl::Status (*run)(const Arguments&)) -> CLI::App& {
    return *app.add_subcommand(name, help)
                ->group("Commands that need no server")
                ->callback([&chosen, given, run] { chosen = [=] { return run(*given); }; });
  };
  CLI::App& simulate = add("simulate", "Schedule a file online, as a controller would",
                           [](const Arguments& a) { return SimulateFile(a.file, a.policy); });
  AddPolicyFlags(simulate, given->policy);
  AddFileFlags(simulate, given->file);
  AddBestEffort(simulate, given->file);

  CLI::App& solve =
      add("solve", "Find the best schedule for a file, with a proof of how good it is",
          [](const Arguments& a) { return SolveFile(a.file, a.solver); });
  AddSolverFlags(solve, given->solver);
  AddFileFlags(solve, given->file);

  CLI::App& compare = add("compare", "Run every policy that applies, and the solver, on a file",
                          [](const Arguments& a) { return Compare(a.file, a.policy, a.solver); });
  AddDeliveryWeightFlag(compare, given->policy);
  AddSolverFlags(compare, given->solver);
  AddRequestFile(compare, given->file);
  AddBestEffort(compare, given->file);
  AddGrid(compare, given->file);
  AddPlot(compare, given->file);

  CLI::App& machines =
      add("machines", "Run a file's jobs on as few machines as possible",
          [](const Arguments& a) { return Machines(a.file, a.policy, a.solver, a.offline); });
  machines.add_flag("--offline", given->offline, "Show the solver's schedule, not the online one");
  AddPolicyFlags(machines, given->policy);
  AddSolverFlags(machines, given->solver);
  AddRequestFile(machines, given->file);
  AddOutput(machines, given->file);

  AddAdversaryFlags(add("adversary", "Play the lower-bound constructions against a policy",
                        [](const Arguments& a) { return Adversary(a.adversary); }),
                    given->adversary);
  AddGenerateFlags(add("generate", "Write the requests of a synthetic neighbourhood or workplace",
                       [](const Arguments& a) { return Generate(a.generate); }),
                   given->generate);

  CLI::App& inspect = add("inspect", "Show how a file is read",
                          [](const Arguments& a) { return Inspect(a.file, a.kind); });
  std::vector<std::string> kinds = SeriesNames();
  kinds.insert(kinds.begin(), "requests");
  kinds.insert(kinds.end(), {kMeasuredLoadFile, "circuits", "profile"});
  FlagGroup{inspect}
      .Add("--as", given->kind, "KIND",
           "requests (default), " + absl::StrJoin(SeriesNames(), ", ") +
               ", measured-load, circuits or profile")
      ->check(CLI::IsMember(kinds).description(""));
  AddRequestFile(inspect, given->file);
  AddBestEffort(inspect, given->file);
}

}  // namespace gridlevel::cli
