// The API's unary calls over HTTP, by the Connect protocol. It knows them only from their
// descriptors, so a new call needs nothing here.

#ifndef GRIDLEVEL_SERVER_HTTP_CONNECT_H_
#define GRIDLEVEL_SERVER_HTTP_CONNECT_H_

#include <memory>

#include "runtime/http/post.h"
#include "server/api/unary_calls.h"
#include "server/config/config.h"

namespace httplib {
class Server;
}

namespace gridlevel {

// Both must outlive the result.
std::unique_ptr<PostHandler> MakeConnectHandler(const Config& config, const UnaryCalls& calls);

// Tells whoever tries a GET on a call's path what to do instead.
void AddCallHint(httplib::Server& server);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_HTTP_CONNECT_H_
