// A charging profile, in words that both versions of OCPP share.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_PROFILE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_PROFILE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/time/time.h"

namespace gridlevel::ocpp {

// In the order in which they are tried.
enum class Purpose { kTransaction, kDefault, kStation };

enum class RateUnit { kAmperes, kWatts };

struct Profile {
  struct Period {
    int64_t from_second;
    double limit;  // With one decimal at most.
  };

  Purpose purpose;
  int connector;  // Zero for all.
  std::string transaction;
  int stack_level;
  std::optional<absl::Time> start;  // Unset counts from the transaction's start.
  RateUnit unit;
  int phases;
  std::vector<Period> periods;  // The last never ends.
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_PROFILE_H_
