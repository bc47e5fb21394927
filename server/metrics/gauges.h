// The metrics that are read afresh for each scrape.

#ifndef GRIDLEVEL_SERVER_METRICS_GAUGES_H_
#define GRIDLEVEL_SERVER_METRICS_GAUGES_H_

#include <prometheus/metric_family.h>

#include <span>
#include <vector>

#include "server/metrics/metrics.h"

namespace gridlevel {

std::vector<prometheus::MetricFamily> ZoneGauges(std::span<const ZoneReport> zones);
std::vector<prometheus::MetricFamily> ProcessGauges(bool serving);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_METRICS_GAUGES_H_
