// A load as people type it, in a message or in the configuration.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_LOAD_TEXT_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_LOAD_TEXT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "gridlevel/v1/booking.pb.h"
#include "runtime/settings/option.h"

namespace gridlevel::mqtt {

struct LoadText {
  // Takes from `usual` whatever this leaves open.
  void FillFrom(const LoadText& usual);
  // Sets only the fields of the load. The zone judges their values.
  absl::StatusOr<v1::PowerRequest> ToRequest() const;

  std::string power;
  std::string duration;
  std::string energy;
  std::string profile;
  std::string phases;
};

std::vector<settings::Option<LoadText>> LoadOptions();

// Puts the name of a key before an error.
template <typename T>
absl::StatusOr<T> ForKey(const std::string& key, absl::StatusOr<T> result) {
  if (result.ok()) return result;
  return absl::InvalidArgumentError(key + ": " + std::string(result.status().message()));
}

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_LOAD_TEXT_H_
