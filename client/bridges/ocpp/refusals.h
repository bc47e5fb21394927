// Counts and logs the connections that are refused. A crowd of them cannot flood the log.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_REFUSALS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_REFUSALS_H_

#include <algorithm>
#include <string>

#include "client/bridges/common/log_throttle.h"
#include "client/bridges/ocpp/tally.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {

class Refusals {
 public:
  explicit Refusals(Tally& tally) : tally_(tally) {}

  void Note(const char* reason, const std::string& peer, const std::string& target,
            const std::string& cause) {
    ++tally_.refusals[reason];
    if (!throttle_.Allows()) return;
    // A query may hold a secret.
    const std::string path = target.substr(0, std::min(target.find('?'), kLongestPath));
    Log(LogLevel::kWarning, "refused a connection",
        {{"peer", peer}, {"path", path}, {"cause", cause}});
  }

 private:
  static constexpr size_t kLongestPath = 200;

  Tally& tally_;
  bridge::LogThrottle throttle_;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_REFUSALS_H_
