// Stops a fuzz target at a broken promise.

#ifndef GRIDLEVEL_TESTS_FUZZ_REQUIRE_H_
#define GRIDLEVEL_TESTS_FUZZ_REQUIRE_H_

#include <cstdio>
#include <cstdlib>

namespace gridlevel::testing {

inline void Require(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken: %s\n", promise);
  std::abort();
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FUZZ_REQUIRE_H_
