// Reads the list of meter values that both versions of OCPP send.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_METER_VALUES_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_METER_VALUES_H_

#include "client/bridges/ocpp/messages/fields.h"
#include "client/bridges/ocpp/messages/report.h"

namespace gridlevel::ocpp {

// The latest value of each kind counts. Sets the report's stamp too, unless it has one.
void ReadMeterValues(const Field& list, Report& report);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_MESSAGES_METER_VALUES_H_
