#include "client/cli/server/flags.h"

#include <CLI/CLI.hpp>
#include <memory>

#include "client/cli/server/commands.h"
#include "client/meter/ids.h"

namespace gridlevel::cli {
namespace {

constexpr char kGroup[] = "Commands for a running controller";
constexpr char kTimes[] =
    "A TIME is 07:00 or 7pm (the next one), 8h or -1d (from now), or 2027-01-08 07:00.";

void AddCredentials(CLI::App& command, Endpoint& endpoint) {
  const auto add = [&](const char* name, std::string& value, const char* help) {
    command.add_option(name, value, help)->type_name("FILE")->group("Connection");
  };
  add("--ca", endpoint.ca_file, "Use TLS, and trust this authority");
  add("--cert", endpoint.cert_file, "A client certificate, for mutual TLS");
  add("--key", endpoint.key_file, "That certificate's private key");
  add("--token-file", endpoint.token_file, "Holds a bearer token (default $GRIDLEVEL_TOKEN)");
  command.add_flag("--tls", endpoint.tls, "Use TLS, and trust the system's authorities")
      ->group("Connection");
  command.add_flag("--insecure", endpoint.insecure, "Let the token leave this host without TLS")
      ->group("Connection");
}

class Builder {
 public:
  Builder(CLI::App& app, Action& chosen) : app_(app), chosen_(chosen) {
    // Not through CLI11, which would let the commands that do not run overwrite the flag.
    if (const char* server = std::getenv("GRIDLEVEL_SERVER");
        server != nullptr && *server != '\0') {
      remote_->endpoint.address = server;
    }
    if (const char* token = std::getenv("GRIDLEVEL_TOKEN")) remote_->endpoint.token = token;
  }

  void AddAll() {
    AddReplay();
    AddSubmit();
    AddCancel();
    AddList();
    AddWatch();
    AddLoad();
    AddReoptimize();
    AddZone();
    AddSeries();
    AddClock();
    AddBackup();
    AddMigrate();
    AddBench();
  }

 private:
  CLI::App& Command(const char* name, const char* help) {
    return *app_.add_subcommand(name, help)->group(kGroup);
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
    return option->check([](const std::string& id) {
      return meter::CanSendId(id) ? "" : "it must be UTF-8 text of at most 128 bytes";
    });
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
    Text(command, "--by,--deadline", arguments.by, "TIME", "When it must have finished")
        ->required();
    Text(command, "--after,--release", arguments.after, "TIME", "The earliest start (default now)");
    Text(command, "--meter", arguments.meter, "ID", "The meter (default this host's name)");
    CLI::Option* id =
        Text(command, "--id", arguments.id, "ID", "The request's id (default a random one)");
    command.add_flag("--replace", arguments.replace, "Take the place of the request with this id")
        ->needs(id);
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

  void AddList() {
    CLI::App& command = Command("list", "List the open requests, in the order of their starts");
    auto& arguments = Bind<ListArguments>(command, List);
    Text(command, "--meter", arguments.meter, "ID", "Only this meter's");
    CLI::Option* states =
        command.add_option("--state", arguments.states, "Only those in these states")
            ->delimiter(',')
            ->check(CLI::IsMember({"scheduled", "running", "done", "cancelled"}));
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

  static void AddSettings(CLI::App& command, ZoneArguments& arguments) {
    Text(command, "--policy", arguments.policy, "NAME",
         "g, v, uv, ad, uu, immediate, greedy, replan or forecast");
    Text(command, "--reference", arguments.reference, "avr|bkp|oa",
         "The speed that g, uv and v follow");
    Text(command, "--placement", arguments.placement, "cheapest|paper",
         "Where they put a request in its block");
    command.add_option("--class-ratio", arguments.class_ratio,
                       "Between the durations of g's classes");
    Text(command, "--objective", arguments.objective, "cost|peak", "What to minimize");
    command.add_option("--alpha", arguments.alpha, "The exponent of the load in a slot's cost");
    command.add_option("--flatness-weight", arguments.flatness_weight, "0 leaves only the price");
    Text(command, "--price-weight", arguments.price_weight, "POWER",
         "The load that counts as a price of 100 per MWh");
    Text(command, "--slot", arguments.slot, "DURATION",
         "The slot length; fixed by the first request");
    Text(command, "--notice", arguments.notice, "DURATION",
         "How long before it is due a start is firm");
    Text(command, "--retention", arguments.retention, "DURATION",
         "How long requests are kept after their deadline");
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
    AddSettings(create, Bind<ZoneArguments>(create, CreateZone));
    CLI::App& set = named("set", "Change a live zone's settings; no firm start moves", false);
    AddSettings(set, Bind<ZoneArguments>(set, SetZone));
    Bind(named("delete", "Remove a zone that has no open requests, with its history", true),
         DeleteZone);
  }

  void AddSeries() {
    CLI::App& series =
        *Command("series", "Set, show or clear a zone's base load, prices or capacity")
             .require_subcommand(1);
    const auto shared = std::make_shared<SeriesArguments>();
    const auto add = [&](CLI::App& command, auto run) -> SeriesArguments& {
      auto& arguments = Bind(command, shared, run);
      command.add_option("series", arguments.kind, "Which one")
          ->required()
          ->check(CLI::IsMember({"base-load", "prices", "capacity"}));
      return arguments;
    };
    CLI::App& set =
        *series.add_subcommand("set", "Replace a series; starts that are not firm follow it");
    AddSpellingFlags(set, shared->reading);
    Text(set, "--timezone", shared->reading.timezone, "NAME",
         "For local times, such as Europe/Berlin");
    Text(set, "source", add(set, SetSeries).source, "VALUE|FILE",
         "A constant, such as 50kW, or a series file")
        ->required();
    add(*series.add_subcommand("show", "Print a series"),
        [](const Remote& remote, const auto& given) { return ShowSeries(remote, given.kind); });
    add(*series.add_subcommand("clear", "Remove a series"), ClearSeries);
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

  void AddBench() {
    CLI::App& command = Command("bench", "Measure a controller beside a bare gRPC echo server");
    const auto arguments = std::make_shared<BenchArguments>();
    bench::Options& options = arguments->options;
    command.add_option("--only", arguments->only, "Which measurements (default all)")
        ->delimiter(',')
        ->check(CLI::IsMember({"single", "batched", "latency", "memory"}));
    Text(command, "--time", arguments->time, "DURATION", "Of each rate and latency (default 3s)");
    Text(command, "--policy", options.policy, "NAME", "Default g");
    command.add_option("--meters", options.meters, "Connected meters")
        ->capture_default_str()
        ->check(CLI::Range(1, 50'000));
    command.add_option("--rate", options.requests_per_second, "Their requests a second, in all")
        ->capture_default_str()
        ->check(CLI::Range(1, 100'000));
    command.add_option("--open-requests", options.open_requests, "For memory and restart time")
        ->capture_default_str()
        ->check(CLI::Range(1, 10'000'000));
    command.add_flag("--json", arguments->json, "Print JSON");
    CLI::Option* server =
        Text(command, "--server", remote_->endpoint.address, "HOST:PORT",
             "Load this controller, in zones that are removed again (default a private one)")
            ->group("Connection");
    Text(command, "--database", options.database, "URL",
         "Have the private controller use this PostgreSQL database")
        ->excludes(server);
    AddCredentials(command, remote_->endpoint);
    const CLI::Option* echo = command.add_flag("--serve-echo")->group("");
    command.callback([&chosen = chosen_, remote = remote_, arguments, server, echo] {
      if (*server) arguments->options.server = remote->endpoint;
      chosen = *echo ? Action(bench::ServeEcho) : [=] { return Bench(*arguments); };
    });
  }

  CLI::App& app_;
  Action& chosen_;
  // Shared, since only one command runs.
  std::shared_ptr<RemoteArguments> remote_ = std::make_shared<RemoteArguments>();
};

}  // namespace

void AddServerCommands(CLI::App& app, Action& chosen) { Builder(app, chosen).AddAll(); }

}  // namespace gridlevel::cli
