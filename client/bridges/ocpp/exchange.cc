#include "client/bridges/ocpp/exchange.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/bridges/common/uptime.h"
#include "runtime/log/log.h"

namespace gridlevel::ocpp {

absl::Duration Exchange::answer_time() const { return std::ranges::max(answer_times_); }

std::optional<Report> Exchange::Receive(std::string_view text, absl::Time now) {
  Log(LogLevel::kDebug, "received", {{"charger", charger_}, {"frame", std::string(text)}});
  ++tally_.frames;
  is_responsive_ = true;
  if (outstanding_) outstanding_->heard_since = true;
  if (text.empty()) return std::nullopt;  // Some chargers keep a connection open with these.

  Frame frame = ParseFrame(text);
  if (auto* answer = std::get_if<AnswerFrame>(&frame)) {
    TakeAnswer(std::move(*answer));
  } else if (const auto* bad = std::get_if<BadFrame>(&frame)) {
    Refuse(bad->id, bad->error);
  } else {
    const auto& [id, call] = std::get<CallFrame>(frame);
    Heard heard = dialect_.Hear(charger_, call, now);
    if (!heard.error) {
      Write(ResultText(id, heard.answer));
      return std::move(heard.report);
    }
    Refuse(id, *heard.error);
  }
  return std::nullopt;
}

void Exchange::Send(const Call& call, OnAnswer on_answer) {
  // With the time, since a charger may answer a call of its last connection on this one.
  std::string id = absl::StrCat(absl::ToUnixMillis(absl::Now()), "-", ++calls_);
  Write(CallText(id, call));
  outstanding_ = {std::move(id), bridge::Uptime(), std::move(on_answer)};
}

void Exchange::Expire(absl::Duration timeout) {
  if (!outstanding_ || bridge::Uptime() < outstanding_->sent_at + timeout) return;
  const Outstanding lost = *std::exchange(outstanding_, std::nullopt);
  ++tally_.unanswered_calls;
  Log(LogLevel::kWarning, "a charger did not answer within answer-timeout",
      {{"charger", charger_}});
  is_responsive_ = lost.heard_since;
  lost.on_answer(std::nullopt);
}

void Exchange::Write(std::string text) {
  Log(LogLevel::kDebug, "sent", {{"charger", charger_}, {"frame", text}});
  socket_->Send(std::move(text));
}

void Exchange::Refuse(const std::string& id, const Error& error) {
  ++tally_.bad_frames;
  Write(ErrorText(id, dialect_.NameOf(error.kind), error.text));
  if (std::exchange(has_warned_, true)) return;
  Log(LogLevel::kWarning, "a charger sent a frame that was refused; the debug level shows them all",
      {{"charger", charger_}, {"cause", error.text}});
}

void Exchange::TakeAnswer(AnswerFrame answer) {
  if (!outstanding_ || answer.id != outstanding_->id) return;
  const Outstanding call = *std::exchange(outstanding_, std::nullopt);
  answer_times_[calls_ % answer_times_.size()] = bridge::Uptime() - call.sent_at;
  call.on_answer(std::optional<Json>(std::in_place, std::move(answer.payload)));
}

}  // namespace gridlevel::ocpp
