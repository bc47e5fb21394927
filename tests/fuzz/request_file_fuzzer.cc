// Any bytes, as a request file and as a profile, give valid jobs or an error.

#include <set>

#include "client/files/profile_file.h"
#include "client/files/request_file.h"
#include "tests/fuzz/fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace files = gridlevel::files;
  using gridlevel::testing::Require;
  const std::string bytes(data, data + size);
  files::RequestOptions options{.read = gridlevel::testing::OptionsFor(size), .reads_visits = true};
  if (auto profile = files::ParseProfile(bytes, options.read); profile.ok())
    options.default_profile = *profile;
  const auto file = files::ParseRequests(bytes, options);
  if (!file.ok()) return 0;
  Require(std::set(file->ids.begin(), file->ids.end()).size() == file->jobs.size(),
          "each job has an id of its own");
  Require(std::ranges::is_sorted(file->jobs, {}, &gridlevel::Job::release), "jobs are in order");
  for (const gridlevel::Job& job : file->jobs) {
    const auto fault = CheckJob(job);
    const bool may_be_short = !file->visits.empty() && job.deadline >= job.release;
    Require(!fault || (may_be_short && fault->reason == gridlevel::Reason::kWindowTooShort),
            "each job is valid");
  }
  for (size_t i = 0; i < file->visits.size(); ++i) {
    const gridlevel::Visit& visit = file->visits[i];
    Require(visit.need.value > 0 && visit.departure >= file->jobs[i].release,
            "each visit is valid");
  }
  for (const files::RejectedRow& row : file->rejected) {
    Require(row.line > 0 && !row.rejection.message.empty(), "a rejection has a line and a cause");
  }
  return 0;
}
