// Any payload gives an error, or a request with a valid id and a load.

#include "client/bridges/mqtt/orders.h"
#include "client/meter/ids.h"
#include "tests/fuzz/require.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace mqtt = gridlevel::mqtt;
  const absl::Time now = absl::FromUnixSeconds(1'800'000'000);
  mqtt::Order order;
  if (!ParseOrder(mqtt::OrderKind::kRequest, std::string(data, data + size), order).ok()) return 0;
  if (!CheckAge(order, now, absl::UTCTimeZone(), absl::Minutes(5)).ok()) return 0;
  const auto submission = ToSubmission(order, now, absl::UTCTimeZone());
  if (!submission.ok()) return 0;
  const gridlevel::v1::PowerRequest& request = submission->request();
  gridlevel::testing::Require(gridlevel::meter::CanSendId(request.request_id()),
                              "the id can be sent");
  gridlevel::testing::Require(request.has_power_watts() || !order.load.profile.empty(),
                              "it has a load");
  return 0;
}
