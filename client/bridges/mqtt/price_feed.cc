#include "client/bridges/mqtt/price_feed.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/files/series_file.h"
#include "runtime/settings/values.h"

namespace gridlevel::mqtt {
namespace {

constexpr absl::Duration kRetryPause = absl::Seconds(2);
constexpr size_t kMostQueuedLists = 64;

absl::StatusOr<TimedSeries> ParsePrices(const std::string& payload, const std::string& unit,
                                        absl::TimeZone timezone) {
  const absl::string_view text = absl::StripLeadingAsciiWhitespace(payload);
  if (text.empty() || (text.front() != '[' && text.front() != '{'))
    return absl::InvalidArgumentError("prices must be a JSON list, with a start for each");
  GRIDLEVEL_TRY_ASSIGN(const files::SeriesFile file,
                       files::ParseSeries(SeriesKind::kPrice, payload,
                                          {.timezone = timezone, .units = {{"price", unit}}}));
  TimedSeries series = WithEnd(SeriesKind::kPrice, file.series);
  if (file.repetition || file.in_slots || series.empty() || series.back().value)
    return absl::InvalidArgumentError("each price needs a date, and a single one also an end");
  return series;
}

}  // namespace

absl::Status CheckPriceUnit(const std::string& unit) {
  const std::string sample =
      R"([{"start": "2027-01-04T00:00:00Z", "end": "2027-01-04T01:00:00Z", "price": 1}])";
  if (ParsePrices(sample, unit, absl::UTCTimeZone()).ok()) return absl::OkStatus();
  return settings::Expected("for --prices-unit a price per energy, such as EUR/MWh or ct/kWh",
                            unit);
}

PriceFeed::PriceFeed(bridge::Loop& loop, const Config& config, Outbox& outbox)
    : loop_(loop),
      config_(config),
      outbox_(outbox),
      series_{config.common.controller, config.zone, SeriesKind::kPrice} {
  sender_.Start();
}

// A retained list is as good as a new one, since its prices are dated.
void PriceFeed::OnMessage(const Message& message) {
  absl::StatusOr<TimedSeries> prices =
      ParsePrices(message.payload, config_.prices_unit, config_.timezone);
  if (!prices.ok()) return outbox_.Note(message.topic, std::string(prices.status().message()));
  if (queued_.size() == kMostQueuedLists) queued_.erase(queued_.begin() + 1);
  queued_.push_back(*std::move(prices));
  Update();
}

void PriceFeed::Update() {
  if (is_sending_ || queued_.empty() || bridge::Uptime() < retry_at_) return;
  is_sending_ = true;
  sender_.Post([this, prices = queued_.front()] {
    loop_.Post([this, status = series_.Add(prices)] { OnAdded(status); });
  });
}

void PriceFeed::OnAdded(const absl::Status& status) {
  is_sending_ = false;
  taken_ += int{status.ok()};
  if (std::exchange(last_failure_, status) != status && !status.ok())
    outbox_.Note(config_.prices_topic,
                 absl::StrCat("the zone did not take the prices: ", status.message()));
  if (status.ok() || absl::IsInvalidArgument(status)) {
    queued_.pop_front();
  } else {
    retry_at_ = bridge::Uptime() + kRetryPause;
  }
  Update();
}

}  // namespace gridlevel::mqtt
