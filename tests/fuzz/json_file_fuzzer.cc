// Any bytes, as JSON of requests or of each kind of series, give what can be scheduled, or an
// error.

#include "client/files/json_table.h"
#include "client/files/request_file.h"
#include "tests/fuzz/series_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace files = gridlevel::files;
  const std::string text(data, data + size);
  // The CSV reader has targets of its own.
  if (!files::JsonToTable(text, files::ListWanted::kOfValues).ok()) return 0;
  gridlevel::testing::CheckAsEachSeries(text);
  const auto file = files::ParseRequests(
      text, {.read = gridlevel::testing::OptionsFor(size), .default_watts = 7000});
  if (!file.ok()) return 0;
  for (const gridlevel::Job& job : file->jobs)
    gridlevel::testing::Require(!CheckJob(job), "each job is valid");
  return 0;
}
