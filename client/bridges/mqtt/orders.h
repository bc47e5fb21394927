// What devices publish: a request, a cancellation or an end, as a JSON object.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_ORDERS_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_ORDERS_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "client/bridges/mqtt/load_text.h"
#include "gridlevel/v1/meter.pb.h"

namespace gridlevel::mqtt {

enum class OrderKind { kRequest, kCancel, kEnd };

// As typed. Times are read only once the zone's is known.
struct Order {
  std::string id;
  std::string sent;
  std::string digest;  // Of all but `sent`, so a message that is sent again has the same.

  LoadText load;
  std::string by;
  std::string after;
  bool best_effort = false;
  bool never_move = false;
  bool replace = false;

  bool left = false;
  std::string at;
};

// After an error, `order` has the id if that could be read.
absl::Status ParseOrder(OrderKind kind, const std::string& payload, Order& order);

// OUT_OF_RANGE if the order says that it was sent over `max_age` ago.
absl::Status CheckAge(const Order& order, absl::Time now, absl::TimeZone timezone,
                      absl::Duration max_age);

// `at`, or else when it was sent, or else now.
absl::StatusOr<absl::Time> EndTimeOf(const Order& order, absl::Time now, absl::TimeZone timezone);

// Without the meter's id.
absl::StatusOr<v1::Submission> ToSubmission(const Order& order, absl::Time now,
                                            absl::TimeZone timezone);

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_ORDERS_H_
