#include "core/model/invariant.h"

#include <cmath>
#include <cstdio>
#include <cstdlib>

namespace gridlevel {
namespace {

// Far above what summing a million doubles loses, and far below one misplaced load.
constexpr double kRelativeRounding = 1e-9;

}  // namespace

void BrokenInvariant(const char* file, int line, const std::string& what) {
  std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, what.c_str());
  std::abort();
}

bool IsSameChange(double predicted, double before, double after, double magnitude) {
  return std::abs(after - before - predicted) <= kRelativeRounding * magnitude;
}

}  // namespace gridlevel
