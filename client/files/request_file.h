// Files of requests. docs/files.md describes what is read.

#ifndef GRIDLEVEL_CLIENT_FILES_REQUEST_FILE_H_
#define GRIDLEVEL_CLIENT_FILES_REQUEST_FILE_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "core/model/circuit_tree.h"
#include "core/model/timed_request.h"
#include "core/model/visit.h"

namespace gridlevel::files {

struct RejectedRow {
  int64_t line = 0;
  std::string id;
  Rejection rejection;
};

struct RequestFile {
  // In their order of arrival: the file's own if that is by release, and otherwise by release and
  // id.
  std::vector<Job> jobs;
  std::vector<std::string> ids;
  std::vector<uint32_t> lines;
  // Empty if all requests are ordinary and do as they said. Otherwise there is one for each job,
  // and a window that is too short is left for the scheduler to judge.
  std::vector<Visit> visits;

  std::vector<RejectedRow> rejected;
  std::vector<std::string> notes;  // What was assumed.
  bool in_slots = true;
  absl::TimeZone timezone;         // In which to show times.
  const char* line_noun = "line";  // What `lines` count: a JSON file has entries.
};

struct RequestOptions {
  ReadOptions read;
  // For rows that give no power, or no load at all.
  std::optional<double> default_watts;
  std::optional<TimedStages> default_profile;
  bool reads_visits = false;  // Otherwise their columns are passed over.
  bool best_effort = false;   // For every row.
  // If it is set, each job gets its outlet; with `numbers_meters`, its meter's number too.
  std::shared_ptr<const CircuitTree> circuits;
  bool numbers_meters = false;
  // Reads a profile file that a row names.
  std::function<absl::StatusOr<TimedStages>(const std::string&)> read_profile;
};

absl::StatusOr<RequestFile> ParseRequests(std::string bytes, const RequestOptions& options);

// Profile files are looked for beside it.
absl::StatusOr<RequestFile> ReadRequests(const std::string& path, RequestOptions options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_REQUEST_FILE_H_
