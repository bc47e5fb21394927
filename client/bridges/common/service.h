// Runs a bridge as a service: its loop, its HTTP port, its ready line and its end.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_COMMON_SERVICE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_COMMON_SERVICE_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "client/bridges/common/common_config.h"
#include "client/bridges/common/loop.h"
#include "runtime/monitoring/samples.h"

namespace gridlevel::bridge {

// Called on the loop's thread, or while that does not run.
class Bridge {
 public:
  virtual ~Bridge() = default;

  // For the ready line, such as "ocpp=127.0.0.1:9000".
  virtual std::string Where() const = 0;
  // Whoever makes it false logs why.
  virtual bool IsReady() const = 0;
  virtual void AddMetrics(Samples& samples) const = 0;
};

using MakeBridge = std::function<absl::StatusOr<std::unique_ptr<Bridge>>(Loop&)>;

// Returns after SIGTERM or SIGINT, or if the bridge cannot start. Call PrepareToServe() first.
absl::Status Serve(const CommonConfig& config, const MakeBridge& make);

}  // namespace gridlevel::bridge

#endif  // GRIDLEVEL_CLIENT_BRIDGES_COMMON_SERVICE_H_
