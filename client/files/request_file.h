// Files of requests. docs/files.md describes what is read.

#ifndef GRIDLEVEL_CLIENT_FILES_REQUEST_FILE_H_
#define GRIDLEVEL_CLIENT_FILES_REQUEST_FILE_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "client/files/read_options.h"
#include "core/model/timed_request.h"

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

  std::vector<RejectedRow> rejected;
  std::vector<std::string> notes;  // What was assumed.
  bool in_slots = true;
  absl::TimeZone timezone;  // In which to show times.
};

struct RequestOptions {
  ReadOptions read;
  // For rows that give no power, or no load at all.
  std::optional<double> default_watts;
  std::optional<TimedStages> default_profile;
  // Reads a profile file that a row names.
  std::function<absl::StatusOr<TimedStages>(const std::string&)> read_profile;
};

absl::StatusOr<RequestFile> ParseRequests(std::string bytes, const RequestOptions& options);

// Profile files are looked for beside it.
absl::StatusOr<RequestFile> ReadRequests(const std::string& path, RequestOptions options);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_REQUEST_FILE_H_
