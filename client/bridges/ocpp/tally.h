// What the bridge has counted since it started.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_TALLY_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_TALLY_H_

#include <cstdint>
#include <map>
#include <string>

namespace gridlevel::ocpp {

struct Tally {
  int64_t frames = 0;
  int64_t bad_frames = 0;
  int64_t accepted_profiles = 0;
  int64_t refused_profiles = 0;
  int64_t unanswered_calls = 0;
  int64_t wake_failures = 0;
  std::map<std::string, int64_t> refusals = {
      {"credentials", 0}, {"full", 0}, {"handshake", 0}, {"id", 0}, {"protocol", 0}};
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_TALLY_H_
