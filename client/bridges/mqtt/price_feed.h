// Takes lists of prices from a topic to the zone. Each is added to those before, so days can come
// one at a time.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_PRICE_FEED_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_PRICE_FEED_H_

#include <deque>
#include <string>

#include "client/bridges/common/zone_series.h"
#include "client/bridges/mqtt/outbox.h"

namespace gridlevel::mqtt {

absl::Status CheckPriceUnit(const std::string& unit);

class PriceFeed {
 public:
  PriceFeed(bridge::Loop& loop, const Config& config, Outbox& outbox);

  void OnMessage(const Message& message);
  void Update();

  int64_t taken() const { return taken_; }

 private:
  void OnAdded(const absl::Status& status);

  bridge::Loop& loop_;
  const Config& config_;
  Outbox& outbox_;
  const bridge::ZoneSeries series_;

  std::deque<TimedSeries> queued_;  // The first may be on its way.
  bool is_sending_ = false;
  absl::Duration retry_at_;  // An uptime.
  absl::Status last_failure_;
  int64_t taken_ = 0;
  bridge::Loop sender_;  // Last, so that it stops first.
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_PRICE_FEED_H_
