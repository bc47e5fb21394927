// The OpenADR bridge as a whole, which OpenADR calls a VEN: when it polls, and how that has gone.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_VEN_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_VEN_H_

#include <memory>

#include "client/bridges/openadr/config.h"

namespace gridlevel::openadr {

// `config` must outlive the result.
absl::StatusOr<std::unique_ptr<bridge::Bridge>> StartVen(bridge::Loop& loop, const Config& config);

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_VEN_H_
