// Any bytes, as each kind of series, give one that a grid can take, or an error.

#include "tests/fuzz/series_checks.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  gridlevel::testing::CheckAsEachSeries({data, data + size});
  return 0;
}
