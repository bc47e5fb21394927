#include "client/bridges/openadr/ven.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "client/bridges/common/uptime.h"
#include "client/bridges/common/zone_link.h"
#include "client/bridges/openadr/poller.h"
#include "core/text/quantities.h"
#include "runtime/log/log.h"

namespace gridlevel::openadr {
namespace {

constexpr absl::Duration kCheckPeriod = absl::Milliseconds(50);
// After a failure. It doubles, up to the usual time between polls.
constexpr absl::Duration kFirstRetry = absl::Seconds(5);

class Ven final : public bridge::Bridge {
 public:
  Ven(bridge::Loop& loop, const Config& config, Memory memory)
      : loop_(loop),
        config_(config),
        link_(loop, config.common.controller, config.zone, [] {}),
        poller_(config, std::move(memory), stopping_) {
    loop.Every(kCheckPeriod, [this] { Check(); });
    worker_.Start();
  }
  ~Ven() override { stopping_ = true; }

  std::string Where() const override { return "vtn=" + config_.url; }
  bool IsReady() const override { return link_.is_up() && successes_ > 0 && !is_stale_; }

  void AddMetrics(Samples& samples) const override {
    link_.AddMetrics(samples);
    const auto add = [&](const char* name, const char* help, auto value,
                         Samples::Labels labels = {}) {
      labels.push_back({"zone", config_.zone});
      samples.Add(name, help, value, std::move(labels));
    };
    add("gridlevel_openadr_data_age_seconds",
        "The time since the last good poll, or since the start.", absl::ToDoubleSeconds(age()));
    add("gridlevel_openadr_stale", "1 while that is longer than stale-after.", is_stale_);
    for (const auto& [result, count] :
         {std::pair("good", successes_), std::pair("failed", failures_)})
      add("gridlevel_openadr_polls_total", "Polls, by result.", count, {{"result", result}});
    for (const auto& [use, count] :
         {std::pair("applied", counts_.applied), std::pair("unused", counts_.unused),
          std::pair("for_others", counts_.for_others)})
      add("gridlevel_openadr_events", "The events of the last good poll, by their use.", count,
          {{"use", use}});
  }

 private:
  absl::Duration age() const { return bridge::Uptime() - fresh_at_; }

  void Check() {
    if (age() > *config_.stale_after && !std::exchange(is_stale_, true)) {
      Log(LogLevel::kError, "the grid operator's data is stale; the last prices and limits hold",
          {{"zone", config_.zone}, {"stale_after", DurationText(*config_.stale_after)}});
    }
    if (is_polling_ || bridge::Uptime() < poll_at_ || !link_.is_up()) return;
    is_polling_ = true;
    worker_.Post([this, now = link_.now()] {
      loop_.Post([this, outcome = poller_.Poll(now)] { OnPolled(outcome); });
    });
  }

  void OnPolled(const absl::StatusOr<EventCounts>& outcome) {
    is_polling_ = false;
    const bool is_news = std::exchange(last_outcome_, outcome.status()) != outcome.status();
    if (!outcome.ok()) {
      ++failures_;
      retry_pause_ = std::min(std::max(2 * retry_pause_, kFirstRetry), config_.poll);
      poll_at_ = bridge::Uptime() + retry_pause_;
      if (is_news)
        Log(LogLevel::kError, "a poll failed",
            {{"cause", std::string(outcome.status().message())}});
      return;
    }
    ++successes_;
    is_stale_ = false;
    retry_pause_ = absl::ZeroDuration();
    fresh_at_ = bridge::Uptime();
    poll_at_ = fresh_at_ + config_.poll;
    if (std::exchange(counts_, *outcome) == *outcome && !is_news) return;
    if (counts_.applied == 0 && counts_.for_others > 0)
      Log(LogLevel::kWarning, "no event applies, and some have other targets; see --targets");
    Log(LogLevel::kInfo, "polled",
        {{"applied", absl::StrCat(counts_.applied)},
         {"unused", absl::StrCat(counts_.unused)},
         {"for_others", absl::StrCat(counts_.for_others)}});
  }

  bridge::Loop& loop_;
  const Config& config_;
  bridge::ZoneLink link_;

  bool is_polling_ = false;
  // These two are uptimes.
  absl::Duration poll_at_;
  absl::Duration fresh_at_ = bridge::Uptime();
  absl::Duration retry_pause_;
  bool is_stale_ = false;
  absl::Status last_outcome_ = absl::UnknownError("not polled yet");
  EventCounts counts_;
  int64_t successes_ = 0;
  int64_t failures_ = 0;

  std::atomic<bool> stopping_ = false;
  Poller poller_;        // Only for the worker.
  bridge::Loop worker_;  // Last, so that it stops first.
};

}  // namespace

absl::StatusOr<std::unique_ptr<bridge::Bridge>> StartVen(bridge::Loop& loop, const Config& config) {
  GRIDLEVEL_TRY_ASSIGN(Memory memory, Memory::Open(config.common.data_dir, config.zone));
  return std::make_unique<Ven>(loop, config, std::move(memory));
}

}  // namespace gridlevel::openadr
