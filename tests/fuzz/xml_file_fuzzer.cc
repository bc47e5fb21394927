// Any bytes, as a market document, give a series that a grid can take, or an error.

#include "client/files/xml_table.h"
#include "tests/fuzz/series_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // One point can stand for millions, which would leave no time for other inputs.
  constexpr size_t kMostRows = 10'000;
  const std::string text(data, data + size);
  const auto table = gridlevel::files::XmlToTable(text);
  if (table.ok() && table->size() <= kMostRows) gridlevel::testing::CheckAsEachSeries(text);
  return 0;
}
