// Checks of the program's own logic. The tests of the core and the zone, and all of a sanitizer
// build, run them; elsewhere they are compiled, but leave no code.
//
// Use them in .cc files only: an inline function must be the same in checked and unchecked code.
// A check must change nothing, not even a cache or a count of work.

#ifndef GRIDLEVEL_CORE_MODEL_INVARIANT_H_
#define GRIDLEVEL_CORE_MODEL_INVARIANT_H_

#include <string>

namespace gridlevel {

#ifdef GRIDLEVEL_CHECK_INVARIANTS
constexpr bool kCheckInvariants = true;
#else
constexpr bool kCheckInvariants = false;
#endif

// Prints what is broken, and aborts.
[[noreturn]] void BrokenInvariant(const char* file, int line, const std::string& what);

// Whether a predicted change of the cost is the one between two full costs, up to rounding.
// `magnitude` is the sum of the absolute values of the terms that they were added up from.
bool IsSameChange(double predicted, double before, double after, double magnitude);

}  // namespace gridlevel

#define GRIDLEVEL_INVARIANT(...)                                                          \
  do {                                                                                    \
    if constexpr (::gridlevel::kCheckInvariants) {                                        \
      if (!(__VA_ARGS__)) ::gridlevel::BrokenInvariant(__FILE__, __LINE__, #__VA_ARGS__); \
    }                                                                                     \
  } while (false)

// For a check that returns an absl::Status.
#define GRIDLEVEL_INVARIANT_OK(...)                                                      \
  do {                                                                                   \
    if constexpr (::gridlevel::kCheckInvariants) {                                       \
      if (const auto broken = (__VA_ARGS__); !broken.ok()) {                             \
        ::gridlevel::BrokenInvariant(__FILE__, __LINE__, std::string(broken.message())); \
      }                                                                                  \
    }                                                                                    \
  } while (false)

#endif  // GRIDLEVEL_CORE_MODEL_INVARIANT_H_
