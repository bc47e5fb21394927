// The commands that talk to a controller. Their arguments are as typed; empty means not given.

#ifndef GRIDLEVEL_CLIENT_CLI_SERVER_COMMANDS_H_
#define GRIDLEVEL_CLIENT_CLI_SERVER_COMMANDS_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/bench/bench.h"
#include "client/cli/commands.h"

namespace gridlevel::cli {

struct Remote;

struct RemoteArguments {
  Endpoint endpoint;
  std::string zone = "default";
  std::string timezone;
  bool json = false;
};
absl::Status WithRemote(const RemoteArguments& arguments,
                        const std::function<absl::Status(const Remote&)>& command);

struct SubmitArguments {
  std::string meter, id, power, duration, energy, profile, after, by;
  bool replace = false;
  std::string wait;  // "firm" or "done".
};
absl::Status Submit(const Remote& remote, const SubmitArguments& arguments);
absl::Status Cancel(const Remote& remote, const std::string& meter, const std::string& id);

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

struct ZoneArguments {
  std::string policy, reference, placement, objective, slot, notice, retention, price_weight;
  std::optional<double> alpha, class_ratio, flatness_weight;
};
absl::Status ListZones(const Remote& remote);
absl::Status ShowZone(const Remote& remote);
absl::Status CreateZone(const Remote& remote, const ZoneArguments& arguments);
absl::Status SetZone(const Remote& remote, const ZoneArguments& arguments);
absl::Status DeleteZone(const Remote& remote);

struct SeriesArguments {
  std::string kind;    // "base-load", "prices" or "capacity".
  std::string source;  // A constant or a file.
  ReadingArguments reading;
};
absl::Status SetSeries(const Remote& remote, const SeriesArguments& arguments);
absl::Status ClearSeries(const Remote& remote, const SeriesArguments& arguments);
absl::Status ShowSeries(const Remote& remote, const std::string& kind);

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

struct BenchArguments {
  bench::Options options;
  std::string time = "3s";
  std::vector<std::string> only;
  bool json = false;
};
absl::Status Bench(BenchArguments arguments);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERVER_COMMANDS_H_
