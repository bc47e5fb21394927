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

struct Judged {
  Score score;
  Score uncontrolled;  // Of the same jobs, each started at its release.
  StepSeries<Watts> load;
  StepSeries<Watts> uncontrolled_load;
  std::optional<Delivery> delivery;  // For a file with visits. All else is then of what ran.
};

// Puts the schedule through the independent checker.
absl::StatusOr<Judged> Judge(const Problem& problem, const Outcome& outcome,
                             std::span<const Visit> visits = {});

absl::Status Report(const FileArguments& arguments, const Input& input, const Outcome& outcome);

// Lists and counts them on standard error.
void WarnOfRejected(const std::string& path, const std::vector<files::RejectedRow>& rows,
                    size_t scheduled);

// Does nothing without --plot.
absl::Status WritePlot(const FileArguments& arguments, const Input& input,
                       std::vector<files::Plot::Curve> curves);

std::string CostText(double cost);
std::string PercentText(double share);

// Adds its figures to a JSON object.
void AddDelivery(const Delivery& delivery, const Timebase& timebase, files::Json& json);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_REPORT_H_
