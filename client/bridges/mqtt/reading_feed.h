// Takes one meter's readings from its topics to the zone.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_READING_FEED_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_READING_FEED_H_

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "client/bridges/common/zone_link.h"
#include "client/bridges/mqtt/outbox.h"
#include "core/model/reading.h"

namespace gridlevel::mqtt {

class ReadingFeed {
 public:
  ReadingFeed(std::string meter_id, const ReadingSettings& settings, bridge::ZoneLink& link,
              Outbox& outbox)
      : meter_id_(std::move(meter_id)), settings_(settings), link_(link), outbox_(outbox) {}
  ReadingFeed(const ReadingFeed&) = delete;

  void OnMessage(const Message& message);
  // What was last heard may be long past.
  void OnBrokerChange();
  void Update();

  int64_t taken() const { return taken_; }

 private:
  void Hear(const ReadingSource& source, const Message& message, std::optional<double>& value);
  void Sample();
  void OnAnswer(const v1::Answer& answer);

  const std::string meter_id_;
  const ReadingSettings& settings_;
  bridge::ZoneLink& link_;
  Outbox& outbox_;

  std::optional<double> import_;
  std::optional<double> export_;
  std::optional<absl::Time> heard_;  // Of values that are not yet sampled.
  absl::Duration sample_at_;         // An uptime.
  std::deque<Reading> queued_;
  std::vector<Reading> in_flight_;
  std::optional<uint64_t> sent_on_;  // The link's generation.
  int64_t taken_ = 0;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_READING_FEED_H_
