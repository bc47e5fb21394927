// The central system: the port that chargers connect to, and the chargers of each zone.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_CENTRAL_SYSTEM_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_CENTRAL_SYSTEM_H_

#include <memory>

#include "client/bridges/common/service.h"
#include "client/bridges/ocpp/config.h"

namespace gridlevel::ocpp {

// `config` must outlive the result.
absl::StatusOr<std::unique_ptr<bridge::Bridge>> StartCentralSystem(bridge::Loop& loop,
                                                                   const Config& config);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_CENTRAL_SYSTEM_H_
