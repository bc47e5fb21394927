// What a zone publishes after a commit, for the metrics and for listings.

#ifndef GRIDLEVEL_SERVER_ENGINE_ZONE_REPORT_H_
#define GRIDLEVEL_SERVER_ENGINE_ZONE_REPORT_H_

#include "server/metrics/metrics.h"
#include "server/zone/zone.h"

namespace gridlevel {

// Fills in all but `report.zone`. Returns the work that took, beside what the zone counts.
int64_t AddDetails(const Zone& zone, ZoneReport& report);

// Logs each place whose readings have stopped or come back.
void LogChangesOfReadings(const v1::Zone& before, const v1::Zone& after);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_ZONE_REPORT_H_
