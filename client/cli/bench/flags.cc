#include "client/cli/bench/flags.h"

#include <memory>

#include "client/cli/bench/command.h"
#include "client/cli/connection_flags.h"

namespace gridlevel::cli {

void AddBenchCommand(CLI::App& app, Action& chosen) {
  CLI::App& command =
      *app.add_subcommand("bench", "Measure a controller beside a bare gRPC echo server")
           ->group(kControllerCommands);
  const auto arguments = std::make_shared<BenchArguments>();
  const auto endpoint = std::make_shared<Endpoint>(EndpointFromEnvironment());
  bench::Options& options = arguments->options;
  const FlagGroup flags{command};
  command.add_option("--only", arguments->only, "Which measurements (default all)")
      ->delimiter(',')
      ->check(CLI::IsMember({"single", "batched", "latency", "memory"}));
  flags.Add("--time", arguments->time, "DURATION", "Of each rate and latency (default 3s)");
  flags.Add("--policy", options.policy, "NAME", "Default g")->check(CheckSendable);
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
  CLI::Option* server = FlagGroup{command, "Connection"}.Add(
      "--server", endpoint->address, "HOST:PORT",
      "Load this controller, in zones that are removed again (default a private one)");
  flags
      .Add("--database", options.database, "URL",
           "Have the private controller use this PostgreSQL database")
      ->excludes(server);
  AddCredentials(command, *endpoint);
  const CLI::Option* echo = command.add_flag("--serve-echo")->group("");
  command.callback([&chosen, arguments, endpoint, server, echo] {
    if (*server) arguments->options.server = *endpoint;
    chosen = *echo ? Action(bench::ServeEcho) : [=] { return Bench(*arguments); };
  });
}

}  // namespace gridlevel::cli
