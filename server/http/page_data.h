// The JSON behind the status page: zones' figures and load, and nothing about any meter. Times are
// in seconds since 1970. Only the page reads it, so it may change with any release.

#ifndef GRIDLEVEL_SERVER_HTTP_PAGE_DATA_H_
#define GRIDLEVEL_SERVER_HTTP_PAGE_DATA_H_

#include <string>

#include "absl/time/time.h"
#include "server/api/zone_reader.h"

namespace gridlevel {

// Every zone's name and, unless it is changing owner, its load.
absl::StatusOr<std::string> ZoneListJson(ZoneReader& zones);

// A zone's figures, and its load from `reach` before its own time to `reach` after, in a few
// hundred points. The reach is stretched for very long slots and cut for very short ones.
absl::StatusOr<std::string> ZoneJson(ZoneReader& zones, const std::string& name,
                                     absl::Duration reach, const std::string& below_circuit);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_HTTP_PAGE_DATA_H_
