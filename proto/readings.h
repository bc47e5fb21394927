// Between the wire's readings and the core's.

#ifndef GRIDLEVEL_PROTO_READINGS_H_
#define GRIDLEVEL_PROTO_READINGS_H_

#include <span>
#include <vector>

#include "core/model/reading.h"
#include "gridlevel/v1/meter.pb.h"

namespace gridlevel {

// A reading without a time gets `now`.
std::vector<Reading> ReadingsOf(const v1::ReadingReport& report, absl::Time now);
void AddReadings(std::span<const Reading> readings, v1::ReadingReport* out);

}  // namespace gridlevel

#endif  // GRIDLEVEL_PROTO_READINGS_H_
