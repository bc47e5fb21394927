// What the wire can carry as an id or a zone's name.

#ifndef GRIDLEVEL_CLIENT_METER_IDS_H_
#define GRIDLEVEL_CLIENT_METER_IDS_H_

#include <string>

#include "core/model/input_limits.h"

namespace gridlevel::meter {

// Whether `id` is UTF-8, and short enough.
bool CanSendId(const std::string& id);

}  // namespace gridlevel::meter

#endif  // GRIDLEVEL_CLIENT_METER_IDS_H_
