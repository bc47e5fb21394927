// A request file and its grid, from the command line. Arguments are as typed; empty means not
// given.
//
// INVALID_ARGUMENT means a wrong call, and any other error a file that could not be used.

#ifndef GRIDLEVEL_CLIENT_CLI_INPUT_H_
#define GRIDLEVEL_CLIENT_CLI_INPUT_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/reading_flags.h"
#include "client/cli/series_input.h"
#include "client/cli/zone_arguments.h"
#include "client/files/request_file.h"
#include "core/model/circuit_tree.h"
#include "core/model/problem.h"

namespace gridlevel::cli {

struct FileArguments {
  std::string path;
  ReadingArguments reading;
  std::string power, profile;
  CostArguments cost;
  std::map<SeriesKind, std::string> series;  // Each a constant or a file.
  std::string circuits, measured_load;
  SiteArguments site;
  bool json = false;
  bool best_effort = false;
  std::string output, plot, plot_from, plot_to;
};

// With --measured-load. The problem's grid then has the true base load.
struct MeasuredInput {
  MeasuredLoad load;
  MeteringOptions options;
  StepSeries<Watts> stated_base_load;  // All that a policy is told in advance.
};

struct Input {
  files::RequestFile file;  // Its jobs have moved to `problem`.
  Problem problem;
  Timebase timebase;
  // Those that were given.
  std::vector<std::pair<SeriesKind, TimedSeries>> series;
  std::shared_ptr<const CircuitTree> circuits;
  Fuse meter_fuse;
  std::optional<MeasuredInput> measured;
};

// `source` is a list of stages, such as "20m@2kW 40m@100W", or a file.
absl::StatusOr<TimedStages> LoadProfile(const std::string& source,
                                        const files::ReadOptions& options);

// Only a command that lives through a file learns what really happened.
enum class Facts { kAsStated, kAsLived };
absl::StatusOr<Input> LoadInput(
    const FileArguments& arguments, Facts facts = Facts::kAsStated,
    std::shared_ptr<const CircuitTree> default_circuits = CircuitTree::Empty());

// Call it once the zone's own series are in the problem's grid. It adds the circuits, and then the
// measured load.
void CompleteGrid(Input& input);

absl::StatusOr<std::shared_ptr<const CircuitTree>> LoadCircuits(const std::string& path,
                                                                const files::ReadOptions& options);
// As PowerFlag(), and not negative; zero if it is not given.
absl::StatusOr<Watts> WattsFlag(const std::string& flag, const std::string& text);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_INPUT_H_
