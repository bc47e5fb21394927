// The commands that talk to a controller. Their arguments are as typed; empty means not given.

#ifndef GRIDLEVEL_CLIENT_CLI_CONTROLLER_COMMANDS_H_
#define GRIDLEVEL_CLIENT_CLI_CONTROLLER_COMMANDS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/cli/input.h"
#include "client/cli/zone_arguments.h"
#include "client/meter/endpoint.h"

namespace gridlevel::cli {

struct Remote;

struct RemoteArguments {
  Endpoint endpoint;
  std::string zone = "default";
  std::string timezone;
  bool json = false;
};
// Runs the command, and explains its failure if that is gRPC's.
absl::Status WithRemote(const RemoteArguments& arguments,
                        const std::function<absl::Status(const Remote&)>& command);

struct SubmitArguments {
  std::string meter, id, power, duration, energy, profile, after, by, phases;
  bool replace = false;
  bool never_move = false;
  bool best_effort = false;
  std::string wait;  // "firm" or "done".
};
absl::Status Submit(const Remote& remote, const SubmitArguments& arguments);
absl::Status Cancel(const Remote& remote, const std::string& meter, const std::string& id);

struct EndArguments {
  std::string meter, id, at;
  bool left = false;
};
absl::Status ReportEnd(const Remote& remote, const EndArguments& arguments);

struct RevokeArguments {
  std::string meter, id;
  bool all = false;
};
absl::Status Revoke(const Remote& remote, const RevokeArguments& arguments);

struct ListArguments {
  std::string meter;
  std::vector<std::string> states;
  bool all = false;
};
absl::Status List(const Remote& remote, const ListArguments& arguments);

struct WatchArguments {
  std::string meter;
  std::optional<uint64_t> after;
  std::optional<int64_t> count;
};
absl::Status Watch(const Remote& remote, const WatchArguments& arguments);

struct LoadArguments {
  std::string from, to, step, plot;
};
absl::Status ShowLoad(const Remote& remote, const LoadArguments& arguments);

struct ReoptimizeArguments {
  std::string objective, time_limit = "3s", solver;
  uint64_t seed = 0;
  bool apply = false;
};
absl::Status Reoptimize(const Remote& remote, const ReoptimizeArguments& arguments);

absl::Status ListZones(const Remote& remote);
absl::Status ShowZone(const Remote& remote);
absl::Status CreateZone(const Remote& remote, const ZoneArguments& arguments);
absl::Status SetZone(const Remote& remote, const ZoneArguments& arguments);
absl::Status DeleteZone(const Remote& remote, bool force);

struct SeriesArguments {
  SeriesKind kind{};
  std::string source;  // A constant or a file.
  ReadingArguments reading;
  std::string circuit, source_name, repeat, from, until;
};
absl::Status ReplaceSeries(const Remote& remote, const SeriesArguments& arguments);
absl::Status AddToSeries(const Remote& remote, const SeriesArguments& arguments);
absl::Status ClearSeries(const Remote& remote, const SeriesArguments& arguments);
absl::Status ShowSeries(const Remote& remote, const SeriesArguments& arguments);

struct CircuitArguments {
  std::string path;  // Empty to clear them.
  ReadingArguments reading;
};
absl::Status ReplaceCircuits(const Remote& remote, const CircuitArguments& arguments);
absl::Status ShowCircuits(const Remote& remote, const std::string& below);

struct ReadingsArguments {
  std::string meter, at, power, imported, exported, path;
  ReadingArguments reading;
  bool other_load_only = false;
};
absl::Status ReportReadings(const Remote& remote, const ReadingsArguments& arguments);

struct ReplayArguments {
  FileArguments file;
  PolicyArguments policy;
  std::string pace, until;
};
absl::Status ReplayFile(const Remote& remote, ReplayArguments arguments);

absl::Status ShowClock(const Remote& remote);
absl::Status AdvanceClock(const Remote& remote, const std::string& to);

absl::Status Backup(const Remote& remote, const std::string& path, bool overwrite);
// Becomes gridleveld, and so returns only on failure.
absl::Status Migrate(const std::string& data_directory, const std::string& database);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_CONTROLLER_COMMANDS_H_
