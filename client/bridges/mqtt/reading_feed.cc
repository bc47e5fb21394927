#include "client/bridges/mqtt/reading_feed.h"

#include <cmath>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/bridges/common/json_input.h"
#include "client/meter/wire.h"

namespace gridlevel::mqtt {
namespace {

// A gateway publishes the import and the export of one telegram one after the other.
constexpr absl::Duration kPairingTime = absl::Milliseconds(200);
// While the zone is away, one reading in this long is kept, so a report's worth covers hours.
constexpr absl::Duration kQueuedSpacing = absl::Seconds(10);

// Gateways give numbers as JSON's, or as text with leading zeros.
std::optional<double> NumberIn(const std::string& payload, const std::string& field) {
  std::string text = payload;
  if (!field.empty()) {
    const bridge::Json whole = bridge::ParseJson(payload).value_or(bridge::Json());
    const bridge::Json* value = &whole;
    for (const std::string& key : std::vector<std::string>(absl::StrSplit(field, '.'))) {
      size_t index = 0;
      const bool is_index =
          value->is_array() && absl::SimpleAtoi(key, &index) && index < value->size();
      value = is_index ? &(*value)[index] : &bridge::Member(*value, key);
    }
    text = value->is_string() ? value->get<std::string>() : value->dump();
  }
  double number = 0;
  return absl::SimpleAtod(text, &number) && std::isfinite(number) ? std::optional(number)
                                                                  : std::nullopt;
}

}  // namespace

void ReadingFeed::OnMessage(const Message& message) {
  if (message.is_replayed) return;
  Hear(settings_.import, message, import_);
  Hear(settings_.exported, message, export_);
}

void ReadingFeed::Hear(const ReadingSource& source, const Message& message,
                       std::optional<double>& value) {
  if (message.topic != source.topic) return;
  const std::optional<double> number = NumberIn(message.payload, source.field);
  if (!number) {
    return outbox_.Note(message.topic, source.field.empty()
                                           ? "the reading is not a number; set field if it is JSON"
                                           : "the message has no number at " + source.field);
  }
  value = *number * settings_.scale;
  if (!heard_) sample_at_ = bridge::Uptime() + kPairingTime;
  heard_ = link_.now();
}

void ReadingFeed::OnBrokerChange() {
  Sample();
  import_.reset();
  export_.reset();
}

void ReadingFeed::Sample() {
  const std::optional<absl::Time> time = std::exchange(heard_, std::nullopt);
  // A counter that came in late would look like a jump.
  const bool lacks_export = settings_.is_counter && !settings_.exported.topic.empty() && !export_;
  if (!time || !import_ || lacks_export) return;
  Reading reading{.time = *time};
  if (settings_.is_counter) {
    reading.import_watt_hours = import_;
    reading.export_watt_hours = export_.value_or(0);
  } else {
    reading.watts = *import_ - export_.value_or(0);
  }
  if (!queued_.empty() && *time - queued_.back().time < kQueuedSpacing && !link_.is_up()) return;
  if (queued_.size() == kMaxReadingsPerReport) queued_.pop_front();
  queued_.push_back(reading);
}

void ReadingFeed::Update() {
  if (heard_ && bridge::Uptime() >= sample_at_) Sample();
  if (!link_.is_up() || sent_on_ == link_.generation()) return;
  if (in_flight_.empty()) {
    in_flight_.assign(queued_.begin(), queued_.end());
    queued_.clear();
  }
  if (in_flight_.empty()) return;
  sent_on_ = link_.generation();
  link_.Send(meter::ReportReadingsCommand(meter_id_, in_flight_, settings_.other_load_only),
             [this](const v1::Answer& answer) { OnAnswer(answer); });
}

void ReadingFeed::OnAnswer(const v1::Answer& answer) {
  if (answer.has_rejected()) {
    outbox_.Note(settings_.import.topic,
                 "the zone rejected the readings: " + answer.rejected().rejection().message());
  } else {
    taken_ += std::ssize(in_flight_);
  }
  in_flight_.clear();
  sent_on_.reset();
}

}  // namespace gridlevel::mqtt
