#include "client/bridges/mqtt/outbox.h"

#include "client/bridges/common/json_input.h"
#include "client/bridges/mqtt/topics.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "proto/json/json.h"
#include "runtime/log/log.h"

namespace gridlevel::mqtt {
namespace {

// A cause quotes what was sent. Home Assistant takes no longer state.
constexpr size_t kLongestCause = 250;
// A broker that does not keep up gets no more errors, so that they cannot pile up here.
constexpr size_t kMostUnacknowledged = 10'000;

bridge::Json TextOrNull(const std::string& text) {
  return text.empty() ? bridge::Json() : bridge::Json(text);
}

bridge::Json TimeOrNull(std::optional<absl::Time> time, absl::TimeZone zone) {
  return TextOrNull(time ? TimeText(absl::FromUnixSeconds(absl::ToUnixSeconds(*time)), zone) : "");
}

}  // namespace

Problem ProblemOf(const std::string& id, const v1::Rejection& rejection) {
  Problem problem{id, EnumText(v1::Reason_descriptor(), rejection.reason()), rejection.message()};
  if (rejection.has_earliest_deadline())
    problem.earliest_deadline = FromProto(rejection.earliest_deadline());
  return problem;
}

void Outbox::Show(const std::string& device, const BookingView& booking, Broker::OnTaken on_taken) {
  bridge::Json json = {{"id", TextOrNull(booking.id)},
                       {"state", booking.state},
                       {"firm", booking.is_firm},
                       {"start", TimeOrNull(booking.start, config_.timezone)},
                       {"end", TimeOrNull(booking.end, config_.timezone)},
                       {"by", TimeOrNull(booking.deadline, config_.timezone)}};
  if (!booking.failure.empty()) json["reason"] = booking.failure;
  broker_.Retain(config_.TopicOf(device, "booking"), bridge::Dump(json), std::move(on_taken));
}

void Outbox::Withdraw(const std::string& device) {
  broker_.Retain(config_.TopicOf(device, "booking"), "");
}

void Outbox::Tell(const std::string& device, const Problem& problem) {
  TellLevel(ToLevel(device), problem);
}

void Outbox::TellLevel(const std::string& level, const Problem& problem) {
  const std::string topic = config_.topic_prefix + "/" + level + "/error";
  Note(topic, problem.message);
  bridge::Json json = {{"id", TextOrNull(problem.id)},
                       {"reason", problem.reason},
                       {"message", problem.message.substr(0, kLongestCause)}};
  if (problem.earliest_deadline)
    json["earliest_deadline"] = TimeOrNull(problem.earliest_deadline, config_.timezone);
  if (broker_.unacknowledged() < kMostUnacknowledged) broker_.Publish(topic, bridge::Dump(json));
}

void Outbox::Note(const std::string& topic, const std::string& cause) {
  ++problems_;
  if (!throttle_.Allows()) return;
  Log(LogLevel::kWarning, "a problem",
      {{"topic", topic.substr(0, kLongestCause)}, {"cause", cause.substr(0, kLongestCause)}});
}

}  // namespace gridlevel::mqtt
