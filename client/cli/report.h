// A file's schedule: checked, then printed, written and drawn as the arguments ask.

#ifndef GRIDLEVEL_CLIENT_CLI_REPORT_H_
#define GRIDLEVEL_CLIENT_CLI_REPORT_H_

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/input.h"
#include "client/cli/terminal.h"
#include "client/files/plot.h"
#include "client/files/text.h"
#include "client/files/writing.h"
#include "core/model/delivery.h"
#include "core/model/figures.h"

namespace gridlevel::cli {

struct Outcome {
  std::string method;
  Schedule starts;                                     // Meaningless for rejected jobs.
  std::vector<std::pair<size_t, Rejection>> rejected;  // By job index, ascending.
  std::vector<std::pair<std::string, files::Json>> more_json;
  Rows more_facts;
  std::vector<size_t> machines;  // If any, for each job.
  // For a file with visits: when each job stopped, or its start if it never ran.
  std::vector<Slot> ends;
};

// Under a measured load, no policy can promise to keep the zone's capacity.
struct OverCapacity {
  Slots slots;  // With scheduled load, and above it.
  Slots of_slots;
  Watts worst;
};

struct Judged {
  Score score;
  Score uncontrolled;  // Of the same jobs, each started at its release.
  StepSeries<Watts> load;
  StepSeries<Watts> uncontrolled_load;
  std::optional<Delivery> delivery;  // For a file with visits. All else is then of what ran.
  Figures figures;
  Figures uncontrolled_figures;
  std::optional<OverCapacity> over_capacity;
};

// Puts the schedule through the independent checker.
absl::StatusOr<Judged> Judge(const Input& input, const Outcome& outcome);

absl::Status Report(const FileArguments& arguments, const Input& input, const Outcome& outcome);

// Lists and counts them on standard error.
void WarnOfRejected(const std::string& path, const char* line_noun,
                    const std::vector<files::RejectedRow>& rows, size_t scheduled);

// Does nothing without --plot.
absl::Status WritePlot(const FileArguments& arguments, const Input& input,
                       std::vector<files::Plot::Curve> curves);

bool HasPrices(const Grid& grid);
// Adds the load factor, and the bill if there are prices, each with `prefix` before its key.
void AddFigures(const Figures& figures, const Input& input, const std::string& prefix,
                files::Json& json);
std::string MoneyText(double amount);
std::string LoadFactorText(std::optional<double> load_factor);

std::string CostText(double cost);
std::string PercentText(double share);

// Adds its figures to a JSON object.
void AddDelivery(const Delivery& delivery, const Timebase& timebase, files::Json& json);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_REPORT_H_
