#include "client/cli/controller/flags.h"

#include <CLI/CLI.hpp>
#include <memory>

#include "client/cli/connection_flags.h"
#include "client/cli/controller/commands.h"
#include "client/cli/file_flags.h"
#include "client/cli/series_names.h"
#include "client/cli/zone_flags.h"

namespace gridlevel::cli {
namespace {

constexpr char kTimes[] =
    "A TIME is 07:00 or 7pm (the next one), 8h or -1d (from now), or 2027-01-08 07:00.";

class Builder {
 public:
  Builder(CLI::App& app, Action& chosen) : app_(app), chosen_(chosen) {}

  void AddAll() {
    AddReplay();
    AddSubmit();
    AddCancel();
    AddEnd();
    AddRevoke();
    AddList();
    AddWatch();
    AddLoad();
    AddReoptimize();
    AddZone();
    AddSeries();
    AddCircuits();
    AddReading();
    AddClock();
    AddBackup();
    AddMigrate();
  }

 private:
  CLI::App& Command(const char* name, const char* help) {
    return *app_.add_subcommand(name, help)->group(kControllerCommands);
  }

  // Gives the command the common flags, and has it call `run` with its arguments.
  template <typename Arguments, typename Run>
  Arguments& Bind(CLI::App& command, Run run) {
    return Bind(command, std::make_shared<Arguments>(), run);
  }
  // For a command that may already have the file flags' --timezone and --json.
  template <typename Arguments, typename Run>
  Arguments& Bind(CLI::App& command, const std::shared_ptr<Arguments>& arguments, Run run) {
    RemoteArguments& remote = *remote_;
    command
        .add_option("--server", remote.endpoint.address,
                    "The controller (default $GRIDLEVEL_SERVER, or 127.0.0.1:50051)")
        ->type_name("HOST:PORT")
        ->group("Connection");
    Text(command, "--zone", remote.zone, "NAME", "The zone (default \"default\")")
        ->group("Connection");
    AddCredentials(command, remote.endpoint);
    const CLI::Option* timezone = command.get_option_no_throw("--timezone");
    if (timezone == nullptr)
      timezone =
          command.add_option("--timezone", "For times read and shown (default the local one)")
              ->type_name("NAME");
    if (command.get_option_no_throw("--json") == nullptr)
      command.add_flag("--json", remote.json, "Print JSON");
    command.callback([&chosen = chosen_, remote = remote_, arguments, run, timezone] {
      remote->timezone = timezone->as<std::string>();
      chosen = [=] {
        return WithRemote(*remote,
                          [&](const Remote& connected) { return run(connected, *arguments); });
      };
    });
    return *arguments;
  }
  void Bind(CLI::App& command, absl::Status (*run)(const Remote&)) {
    Bind<bool>(command, [run](const Remote& remote, bool) { return run(remote); });
  }

  static CLI::Option* Text(CLI::App& command, const char* name, std::string& value,
                           const char* type, const char* help) {
    CLI::Option* option = command.add_option(name, value, help)->type_name(type);
    if (std::string_view(type) != "ID" && std::string_view(type) != "NAME") return option;
    return option->check(CheckSendable);
  }

  void AddReplay() {
    CLI::App& command = Command("replay", "Stream a file of requests through a controller");
    const auto arguments = std::make_shared<ReplayArguments>();
    AddPolicyFlags(command, arguments->policy);
    Text(command, "--pace", arguments->pace, "DURATION",
         "Move the manual clock one slot in this time, such as 200ms");
    Text(command, "--until", arguments->until, "TIME",
         "Stop at this slot or date of the file, and leave the plan live");
    AddFileFlags(command, arguments->file);
    AddBestEffort(command, arguments->file);
    Bind(command, arguments, ReplayFile);
    command.footer(
        "The zone's own settings and series hold unless a flag is given, which changes them.");
  }

  void AddSubmit() {
    CLI::App& command = Command("submit", "Ask for power, and get a start");
    auto& arguments = Bind<SubmitArguments>(command, Submit);
    Text(command, "--power", arguments.power, "POWER", "What the load draws, such as 2kW");
    Text(command, "--duration", arguments.duration, "DURATION", "How long it runs, such as 90m");
    Text(command, "--energy", arguments.energy, "ENERGY", "In place of a duration, such as 30kWh");
    Text(command, "--profile", arguments.profile, "STAGES|FILE",
         "In place of a power and a duration");
    Text(command, "--phases", arguments.phases, "PHASES",
         "Those that it draws on, such as L1 (default all)");
    Text(command, "--by,--deadline", arguments.by, "TIME", "When it must have finished")
        ->required();
    Text(command, "--after,--release", arguments.after, "TIME", "The earliest start (default now)");
    Text(command, "--meter", arguments.meter, "ID", "The meter (default this host's name)");
    CLI::Option* id =
        Text(command, "--id", arguments.id, "ID", "The request's id (default a random one)");
    command.add_flag("--replace", arguments.replace, "Take the place of the request with this id")
        ->needs(id);
    command.add_flag("--never-move", arguments.never_move, "Get a start that is firm at once");
    command.add_flag("--best-effort", arguments.best_effort,
                     "Take what can be had: wait for room, and run for as long as fits");
    command
        .add_option("--wait", arguments.wait,
                    "Print each change until the start is firm, or the load is done")
        ->expected(0, 1)
        ->default_str("firm")
        ->check(CLI::IsMember({"firm", "done"}));
    command.footer(std::string(kTimes) +
                   "\nExample: gridlevel submit --power 2kW --duration 90m --by 07:00");
  }

  void AddCancel() {
    CLI::App& command = Command("cancel", "Withdraw a request that has not started");
    auto& arguments = Bind<SubmitArguments>(command, [](const Remote& remote, const auto& given) {
      return Cancel(remote, given.meter, given.id);
    });
    Text(command, "id,--id", arguments.id, "ID", "The request's id")->required();
    Text(command, "--meter", arguments.meter, "ID", "The meter (default this host's name)");
  }

  void AddEnd() {
    CLI::App& command = Command("end", "Report that a load has finished or gone away");
    auto& arguments = Bind<EndArguments>(command, ReportEnd);
    Text(command, "id,--id", arguments.id, "ID", "The request's id")->required();
    Text(command, "--meter", arguments.meter, "ID", "The meter (default this host's name)");
    Text(command, "--at", arguments.at, "TIME", "When it ended (default now)");
    command.add_flag("--left", arguments.left, "It went away before it had finished");
    command.footer("A TIME is 16:30 (the last one), -20m (from now), or 2027-01-08 16:30.");
  }

  void AddRevoke() {
    CLI::App& command = Command("revoke", "As an operator, cancel a booking even if it is running");
    auto& arguments = Bind<RevokeArguments>(command, Revoke);
    CLI::Option* id = Text(command, "id,--id", arguments.id, "ID", "The request's id");
    Text(command, "--meter", arguments.meter, "ID", "The meter")->required();
    command.add_flag("--all", arguments.all, "All of the meter's open bookings")->excludes(id);
  }

  void AddList() {
    CLI::App& command = Command("list", "List the open requests, in the order of their starts");
    auto& arguments = Bind<ListArguments>(command, List);
    Text(command, "--meter", arguments.meter, "ID", "Only this meter's");
    CLI::Option* states =
        command.add_option("--state", arguments.states, "Only those in these states")
            ->delimiter(',')
            ->check(CLI::IsMember({"waiting", "scheduled", "running", "done", "cancelled"}));
    command.add_flag("--all", arguments.all, "Finished and cancelled ones too")->excludes(states);
  }

  void AddWatch() {
    CLI::App& command = Command("watch", "Print a zone's events as they happen");
    auto& arguments = Bind<WatchArguments>(command, Watch);
    Text(command, "--meter", arguments.meter, "ID", "Only this meter's");
    command
        .add_option("--after-sequence", arguments.after,
                    "Begin after this event (default from now)")
        ->check(CLI::Range(int64_t{0}, INT64_MAX).description(""));
    command.add_option("--count", arguments.count, "Stop after this many")
        ->check(CLI::Range(int64_t{1}, INT64_MAX).description(""));
  }

  void AddLoad() {
    CLI::App& command =
        Command("load", "Show a zone's load, beside what it would be with no control");
    auto& arguments = Bind<LoadArguments>(command, ShowLoad);
    Text(command, "--from", arguments.from, "TIME", "Default now");
    Text(command, "--to", arguments.to, "TIME", "Default the end of the plan");
    Text(command, "--step", arguments.step, "DURATION",
         "One row of the table (default what fits a screen)");
    Text(command, "--plot", arguments.plot, "FILE.svg", "Draw it");
    command.footer(kTimes);
  }

  void AddReoptimize() {
    CLI::App& command = Command("reoptimize", "Search for better starts for what is not firm");
    auto& arguments = Bind<ReoptimizeArguments>(command, Reoptimize);
    command.add_flag("--apply", arguments.apply, "Commit the new plan (default a preview)");
    Text(command, "--objective", arguments.objective, "cost|peak", "Default the zone's");
    Text(command, "--time-limit", arguments.time_limit, "DURATION", "Default 3s");
    Text(command, "--solver", arguments.solver, "auto|e|e-plus|e-v", "Default auto");
    command.add_option("--seed", arguments.seed, "Seeds the search");
  }

  void AddZone() {
    CLI::App& zone =
        *Command("zone", "List, show, create, change or delete zones").require_subcommand(1);
    const auto named = [&](const char* name, const char* help, bool required) -> CLI::App& {
      CLI::App& command = *zone.add_subcommand(name, help);
      Text(command, "name", remote_->zone, "NAME", "The zone")->required(required);
      return command;
    };
    Bind(*zone.add_subcommand("list", "List the zones"), ListZones);
    Bind(named("show", "Show a zone's settings and figures", false), ShowZone);
    CLI::App& create = named("create", "Add a zone", true);
    AddZoneFlags(create, Bind<ZoneArguments>(create, CreateZone));
    CLI::App& set = named("set", "Change a live zone's settings; no firm start moves", false);
    AddZoneFlags(set, Bind<ZoneArguments>(set, SetZone));
    CLI::App& remove = named("delete", "Remove a zone, with its history", true);
    remove.add_flag("--force", Bind<bool>(remove, DeleteZone), "Cancel its open bookings first");
  }

  void AddSeries() {
    CLI::App& series =
        *Command("series", "Set, add to, show or clear a zone's base load, prices or capacity")
             .require_subcommand(1);
    const auto shared = std::make_shared<SeriesArguments>();
    const auto add = [&](CLI::App& command, auto run) -> SeriesArguments& {
      auto& arguments = Bind(command, shared, run);
      const auto choose = [&arguments](const std::string& name) {
        arguments.kind = *SeriesNamed(name);
      };
      command.add_option_function<std::string>("series", choose, "Which one")
          ->required()
          ->check(CLI::IsMember(SeriesNames()));
      Text(command, "--circuit", arguments.circuit, "NAME",
           "That of this circuit, and not the zone's");
      Text(command, "--source", arguments.source_name, "NAME",
           "A capacity that is kept apart, such as grid-operator; the lowest holds");
      return arguments;
    };
    const auto add_range = [&](CLI::App& command) {
      Text(command, "--from", shared->from, "TIME", "Change nothing before this");
      Text(command, "--until", shared->until, "TIME", "Change nothing from this on");
      command.footer(kTimes);
    };
    const auto add_setter = [&](const char* name, const char* help, auto run) {
      CLI::App& command = *series.add_subcommand(name, help);
      AddSpellingFlags(command, shared->reading);
      Text(command, "--timezone", shared->reading.timezone, "NAME",
           "For local times, such as Europe/Berlin");
      Text(command, "values", add(command, run).source, "VALUE|FILE",
           "A constant, such as 50kW, or a series file")
          ->required();
      add_range(command);
      Text(command, "--repeat", shared->repeat, "daily|weekly",
           "Repeat these values by the clock of --timezone")
          ->check(CLI::IsMember({"daily", "weekly"}).description(""));
    };
    add_setter("set", "Replace a series; starts that are not firm follow it", ReplaceSeries);
    add_setter("add", "Set the times that the values cover, and keep the rest", AddToSeries);
    add(*series.add_subcommand("show", "Print a series"), ShowSeries);
    CLI::App& clear = *series.add_subcommand("clear", "Remove a series, or a range of it");
    add(clear, ClearSeries);
    add_range(clear);
  }

  void AddCircuits() {
    CLI::App& circuits = *Command("circuits", "Set, show or clear the limits below a zone's own")
                              .require_subcommand(1);
    CLI::App& set = *circuits.add_subcommand("set", "Replace all circuits; no firm start moves");
    auto& arguments = Bind<CircuitArguments>(set, ReplaceCircuits);
    Text(set, "file", arguments.path, "FILE",
         "With the columns circuit, parent, capacity and meters")
        ->required()
        ->check([](const std::string& path) { return path.empty() ? "it must name a file" : ""; });
    Text(set, "--encoding", arguments.reading.encoding, "NAME", "For text that is not Unicode");
    Text(set, "--decimal", arguments.reading.decimal, "point|comma", "For numbers like 1,234")
        ->check(CLI::IsMember({"point", "comma"}).description(""));
    CLI::App& show = *circuits.add_subcommand("show", "Show how full each circuit is and will be");
    Text(show, "below", Bind<std::string>(show, ShowCircuits), "NAME", "Only those below this one");
    Bind<CircuitArguments>(*circuits.add_subcommand("clear", "Remove all circuits"),
                           ReplaceCircuits);
  }

  void AddReading() {
    CLI::App& command =
        Command("reading", "Report what the meter of a zone or a circuit has measured");
    const auto arguments = std::make_shared<ReadingsArguments>();
    AddSpellingFlags(command, arguments->reading);
    Text(command, "--timezone", arguments->reading.timezone, "NAME",
         "For local times, such as Europe/Berlin");
    Bind(command, arguments, ReportReadings);
    Text(command, "--meter", arguments->meter, "ID",
         "The meter (default the one that measures the zone)");
    CLI::Option* power =
        Text(command, "--power", arguments->power, "POWER", "Such as 12kW; negative for export");
    CLI::Option* imported = Text(command, "--import", arguments->imported, "ENERGY",
                                 "The counter of energy drawn, such as 5210.4kWh");
    Text(command, "--export", arguments->exported, "ENERGY", "The counter of energy fed in")
        ->needs(imported);
    CLI::Option* at = Text(command, "--at", arguments->at, "TIME", "When (default now)");
    Text(command, "--file", arguments->path, "FILE",
         "In place of one reading, a series of past load")
        ->excludes(power, imported, at);
    command.add_flag("--other-load-only", arguments->other_load_only,
                     "The meter does not see the zone's requests");
  }

  void AddClock() {
    CLI::App& clock = *Command("clock", "Show the controller's time, or advance a manual clock")
                           .require_subcommand(1);
    Bind(*clock.add_subcommand("show", "Show the time"), ShowClock);
    CLI::App& advance =
        *clock.add_subcommand("advance", "Move the manual clock of all zones forward")
             ->footer(kTimes);
    Text(advance, "to", Bind<std::string>(advance, AdvanceClock), "TIME", "Where to")->required();
  }

  void AddBackup() {
    CLI::App& command = Command("backup", "Take a consistent copy of the controller's database");
    auto& [path, overwrite] =
        Bind<std::pair<std::string, bool>>(command, [](const Remote& remote, const auto& given) {
          return Backup(remote, given.first, given.second);
        });
    Text(command, "file", path, "FILE", "Where to write it")->required();
    command.add_flag("--force", overwrite, "Replace the file if it exists");
  }

  void AddMigrate() {
    CLI::App& command =
        Command("migrate", "Copy a stopped controller's data directory into PostgreSQL");
    const auto given = std::make_shared<std::pair<std::string, std::string>>();
    Text(command, "--data-dir", given->first, "DIR", "The data directory")->required();
    Text(command, "--database", given->second, "URL", "The PostgreSQL database")
        ->envname("GRIDLEVEL_DATABASE")
        ->required();
    command.callback([&chosen = chosen_, given] {
      chosen = [=] { return Migrate(given->first, given->second); };
    });
  }

  CLI::App& app_;
  Action& chosen_;
  // Shared, since only one command runs.
  std::shared_ptr<RemoteArguments> remote_ =
      std::make_shared<RemoteArguments>(RemoteArguments{EndpointFromEnvironment()});
};

}  // namespace

void AddControllerCommands(CLI::App& app, Action& chosen) { Builder(app, chosen).AddAll(); }

}  // namespace gridlevel::cli
