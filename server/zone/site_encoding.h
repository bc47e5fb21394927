// A zone's series, circuits and measurements as stored bytes.

#ifndef GRIDLEVEL_SERVER_ZONE_SITE_ENCODING_H_
#define GRIDLEVEL_SERVER_ZONE_SITE_ENCODING_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/zone/series_set.h"

namespace gridlevel {

std::string EncodeSeries(const Series& series);
absl::StatusOr<Series> DecodeSeries(const std::string& data);

// All but the zone's own.
std::string EncodeFurtherSeries(const SeriesSet& series);
absl::Status DecodeFurtherSeries(const std::string& data, const CircuitTree& tree,
                                 SeriesSet& series);

std::string EncodeCircuits(const std::vector<Circuit>& circuits);
absl::StatusOr<std::shared_ptr<const CircuitTree>> DecodeCircuits(const std::string& data);

// What cannot be read is left out, since no promise depends on it.
std::string EncodeMeasured(const std::map<std::string, std::string>& memories);
std::map<std::string, std::string> DecodeMeasured(const std::string& data);

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ZONE_SITE_ENCODING_H_
