// The OCPP bridge's metrics. None has a label for a charger; the log names those.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_METRICS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_METRICS_H_

#include <map>
#include <string>

#include "client/bridges/ocpp/charger.h"
#include "runtime/monitoring/samples.h"

namespace gridlevel::ocpp {

void AddZoneMetrics(const Site& site, const std::map<std::string, Charger>& chargers,
                    Samples& samples);
void AddTally(const Tally& tally, Samples& samples);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_METRICS_H_
