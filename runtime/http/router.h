// httplib without its sockets and threads: it parses a request in memory, and calls its handler.

#ifndef GRIDLEVEL_SERVER_HTTP_ROUTER_H_
#define GRIDLEVEL_SERVER_HTTP_ROUTER_H_

#include <httplib.h>

#include <string>
#include <string_view>

namespace gridlevel {

class Router final : public httplib::Server {
 public:
  // The whole response to a request's line and headers. Thread-safe once the handlers are set.
  std::string Respond(std::string_view request);
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_HTTP_ROUTER_H_
