// Passing an error up to the caller.

#ifndef GRIDLEVEL_CORE_MODEL_STATUS_MACROS_H_
#define GRIDLEVEL_CORE_MODEL_STATUS_MACROS_H_

#include <utility>

#include "absl/status/statusor.h"

#define GRIDLEVEL_TRY(...)                                                \
  do {                                                                    \
    if (absl::Status failed = (__VA_ARGS__); !failed.ok()) return failed; \
  } while (false)

// `target` is a declaration or a variable.
#define GRIDLEVEL_TRY_ASSIGN(target, ...) \
  GRIDLEVEL_TRY_ASSIGN_VIA(GRIDLEVEL_JOIN(result_, __COUNTER__), target, __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): a declaration cannot stand in parentheses.
#define GRIDLEVEL_TRY_ASSIGN_VIA(result, target, ...) \
  auto result = (__VA_ARGS__);                        \
  if (!result.ok()) return result.status();           \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)

#define GRIDLEVEL_JOIN(a, b) GRIDLEVEL_JOIN_EXPANDED(a, b)
#define GRIDLEVEL_JOIN_EXPANDED(a, b) a##b

#endif  // GRIDLEVEL_CORE_MODEL_STATUS_MACROS_H_
