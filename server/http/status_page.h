// The status page's routes. Nothing here knows of any meter.

#ifndef GRIDLEVEL_SERVER_HTTP_STATUS_PAGE_H_
#define GRIDLEVEL_SERVER_HTTP_STATUS_PAGE_H_

#include "server/api/zone_reader.h"

namespace httplib {
class Server;
}

namespace gridlevel {

// `zones` must outlive `server`.
void AddStatusPage(ZoneReader& zones, httplib::Server& server);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_HTTP_STATUS_PAGE_H_
