#include "client/cli/file_flags.h"

#include <CLI/CLI.hpp>
#include <memory>

namespace gridlevel::cli {
namespace {

// Adds options under one heading.
struct Group {
  template <typename T>
  CLI::Option* Add(const char* name, T& value, const char* type, const char* help) const {
    return command.add_option(name, value, help)->type_name(type)->group(heading);
  }

  CLI::App& command;
  const char* heading = "Options";
};

void AddRequestFile(CLI::App& command, FileArguments& arguments) {
  command.add_option("FILE", arguments.path, "Requests, as CSV; - is standard input")
      ->type_name("")
      ->required();
  const Group reading{command, "Reading"};
  reading.Add("--slot", arguments.reading.slot, "DURATION", "The length of a slot (default 15m)");
  reading.Add("--timezone", arguments.reading.timezone, "NAME",
              "For local times, such as Europe/Berlin");
  reading.Add("--power", arguments.power, "POWER", "For rows that give none, such as 7.2kW");
  reading.Add("--profile", arguments.profile, "STAGES|FILE", "For rows that give no load");
  AddSpellingFlags(command, arguments.reading);
  command.add_flag("--json", arguments.json, "Print JSON")->group("Output");
}

void AddGrid(CLI::App& command, FileArguments& arguments) {
  const Group grid{command, "Grid"};
  grid.Add("--objective", arguments.objective, "NAME", "cost (default) or peak");
  grid.Add("--alpha", arguments.alpha, "NUMBER",
           "The exponent of the load in the cost (default 2)");
  grid.Add("--base-load", arguments.base_load, "FILE|POWER", "Load that is not controlled");
  grid.Add("--prices", arguments.prices, "FILE", "Prices, as CSV or aWATTar's JSON");
  grid.Add("--capacity", arguments.capacity, "POWER|FILE", "The limit on all load");
  grid.Add("--price-weight", arguments.price_weight, "POWER",
           "The load that counts as much as a price of 100 per MWh (default 10kW)");
  grid.Add("--flatness-weight", arguments.flatness_weight, "NUMBER",
           "The weight of a flat load (default 1)");
}

void AddPlot(CLI::App& command, FileArguments& arguments) {
  const Group output{command, "Output"};
  CLI::Option* plot =
      output.Add("--plot", arguments.plot, "FILE.svg", "Draw the load with and without control");
  output.Add("--plot-from", arguments.plot_from, "TIME", "Where the plot begins")->needs(plot);
  output.Add("--plot-to", arguments.plot_to, "TIME", "Where it ends")->needs(plot);
}

void AddOutput(CLI::App& command, FileArguments& arguments) {
  Group{command, "Output"}.Add("--output", arguments.output, "FILE",
                               "Write the schedule: JSON for a .json file, else CSV");
}

void AddSolverFlags(CLI::App& command, SolverArguments& arguments) {
  const Group solver{command, "Solver"};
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
  const Group game{command};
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
  const Group options{command};
  const auto up_to = [](int most) { return CLI::Range(1, most).description(""); };
  options.Add("--seed", arguments.seed, "N", "The same seed gives the same files (default 1)");
  CLI::Option* homes =
      options.Add("--homes", arguments.homes, "N", "Default 100")->check(up_to(10'000'000));
  options.Add("--requests", arguments.requests, "N", "As many homes as make N requests")
      ->check(up_to(10'000'000))
      ->excludes(homes);
  options.Add("--days", arguments.days, "N", "Default 7")->check(up_to(3660));
  options.Add("--start", arguments.start, "DATE", "The first day (default 2027-01-04)");
  options.Add("--timezone", arguments.reading.timezone, "NAME",
              "Where the homes are (default UTC)");
  command.add_flag("--slots", arguments.slots, "Write slots and watts, not dates and stages");
  options.Add("--slot", arguments.reading.slot, "DURATION",
              "The length of those slots (default 15m)");
  options.Add("--output", arguments.output, "FILE", "For the requests (default standard output)");
  options.Add("--base-load", arguments.base_load, "FILE",
              "Also write the homes' other load, with solar");
  options.Add("--prices", arguments.prices, "FILE", "Also write hourly prices");
}

}  // namespace

void AddSpellingFlags(CLI::App& command, ReadingArguments& arguments) {
  const Group reading{command, "Reading"};
  reading.Add("--column", arguments.columns, "FIELD=HEADER", "Which column holds a field")
      ->allow_extra_args(false);
  reading
      .Add("--unit", arguments.units, "FIELD=UNIT",
           "The unit of a field's bare numbers, such as power=kW")
      ->allow_extra_args(false);
  reading.Add("--date", arguments.date, "DATE", "The day of times like 22:00");
  reading.Add("--date-order", arguments.date_order, "dmy|mdy", "For dates like 01/02/2026")
      ->check(CLI::IsMember({"dmy", "mdy"}).description(""));
  reading.Add("--decimal", arguments.decimal, "point|comma", "For numbers like 1,234")
      ->check(CLI::IsMember({"point", "comma"}).description(""));
  reading.Add("--encoding", arguments.encoding, "NAME",
              "For text that is not Unicode, such as windows-1251");
}

void AddFileFlags(CLI::App& command, FileArguments& arguments) {
  AddRequestFile(command, arguments);
  AddGrid(command, arguments);
  AddOutput(command, arguments);
  AddPlot(command, arguments);
}

void AddPolicyFlags(CLI::App& command, PolicyArguments& arguments) {
  const Group policy{command, "Policy"};
  policy.Add("--policy", arguments.policy, "NAME",
             "g (default), v, uv, ad, uu, immediate, greedy, replan or forecast");
  policy.Add("--reference", arguments.reference, "NAME",
             "The speed that G follows: avr (default), bkp, oa or yds");
  policy.Add("--placement", arguments.placement, "NAME", "cheapest (default) or paper");
  policy.Add("--class-ratio", arguments.class_ratio, "NUMBER",
             "The ratio between G's classes of duration (default 2)");
}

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

  CLI::App& solve =
      add("solve", "Find the best schedule for a file, with a proof of how good it is",
          [](const Arguments& a) { return SolveFile(a.file, a.solver); });
  AddSolverFlags(solve, given->solver);
  AddFileFlags(solve, given->file);

  CLI::App& compare = add("compare", "Run every policy that applies, and the solver, on a file",
                          [](const Arguments& a) { return Compare(a.file, a.solver); });
  AddSolverFlags(compare, given->solver);
  AddRequestFile(compare, given->file);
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
  AddGenerateFlags(add("generate", "Write a synthetic neighbourhood's requests",
                       [](const Arguments& a) { return Generate(a.generate); }),
                   given->generate);

  CLI::App& inspect = add("inspect", "Show how a file is read",
                          [](const Arguments& a) { return Inspect(a.file, a.kind); });
  Group{inspect}
      .Add("--as", given->kind, "KIND",
           "requests (default), base-load, prices, capacity or profile")
      ->check(CLI::IsMember({"requests", "base-load", "prices", "capacity", "profile"})
                  .description(""));
  AddRequestFile(inspect, given->file);
}

}  // namespace gridlevel::cli
