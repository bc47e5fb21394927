// Which HTTP requests may be calls at all, whoever they claim to be from.

#ifndef GRIDLEVEL_SERVER_HTTP_CALL_GUARD_H_
#define GRIDLEVEL_SERVER_HTTP_CALL_GUARD_H_

#include "absl/status/status.h"
#include "runtime/http/post.h"
#include "server/config/config.h"

namespace gridlevel {

absl::Status GuardCall(const Config& config, const HttpPost& post);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_HTTP_CALL_GUARD_H_
