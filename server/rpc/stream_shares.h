// How many streams each identity has open, so that none can take them all. Not thread-safe.

#ifndef GRIDLEVEL_SERVER_RPC_STREAM_SHARES_H_
#define GRIDLEVEL_SERVER_RPC_STREAM_SHARES_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "runtime/auth/identity.h"
#include "server/zone/limits.h"

namespace gridlevel {

class StreamShares {
 public:
  // Counts one more stream, or says why the identity may not have it.
  absl::Status Open(const Identity& identity, const Limits& limits) {
    const int64_t limit = LimitOf(identity.role, limits);
    int64_t& open = open_[KeyOf(identity)];
    if (open >= limit) {
      return absl::ResourceExhaustedError(
          absl::StrCat(identity.uri, " has reached its limit of ", limit, " streams"));
    }
    ++open;
    return absl::OkStatus();
  }

  void Close(const Identity& identity) {
    const auto found = open_.find(KeyOf(identity));
    if (--found->second == 0) open_.erase(found);
  }

 private:
  // Not the URI, which can be spelled in many ways.
  using Key = std::tuple<Role, std::string, std::string>;
  static Key KeyOf(const Identity& identity) {
    return {identity.role, identity.zone, identity.name};
  }

  static int64_t LimitOf(Role role, const Limits& limits) {
    // Where callers are not checked, all of them are one operator.
    if (role == Role::kOperator) return limits.streams;
    const int64_t share = ShareOf(limits.streams);
    return role == Role::kConcentrator ? share : std::min(share, limits.streams_per_meter);
  }

  absl::flat_hash_map<Key, int64_t> open_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_STREAM_SHARES_H_
