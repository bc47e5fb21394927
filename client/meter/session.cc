#include "client/meter/session.h"

#include <algorithm>

#include "proto/convert.h"

namespace gridlevel::meter {
namespace {

constexpr int kMaxBatchCommands = 1000;
constexpr size_t kMaxBatchBytes = 512 << 10;
constexpr size_t kMaxInFlight = 4000;
constexpr size_t kMetersPerResumption = 250;
constexpr uint64_t kResumptionTag = 0;

absl::Status ResumptionError(const v1::Rejection& rejection) {
  switch (rejection.reason()) {
    case v1::REASON_RATE_LIMITED:
      return absl::ResourceExhaustedError(rejection.message());
    case v1::REASON_NOT_PERMITTED:
      return absl::PermissionDeniedError(rejection.message());
    case v1::REASON_UNKNOWN_ZONE:
      return absl::NotFoundError(rejection.message());
    default:
      return absl::InvalidArgumentError(rejection.message());
  }
}

}  // namespace

void Session::Enqueue(v1::Command command, AnswerCallback done) {
  RequestKey key = KeyOf(command);
  waiting_.push_back({std::move(command), std::move(key), std::move(done)});
}

void Session::Requeue() {
  for (auto sent = in_flight_.rbegin(); sent != in_flight_.rend(); ++sent) {
    waiting_.push_front(std::move(sent->second));
  }
  in_flight_.clear();
  busy_.clear();
  confirmations_.clear();
  // The next audit finds whichever repairs and confirmations are still needed.
  std::erase_if(waiting_, [](const Pending& pending) { return !pending.done; });
}

void Session::Restart() {
  Requeue();
  std::vector<std::string> ids = known_.MeterIds();
  ids.insert(ids.end(), meter_ids_.begin(), meter_ids_.end());
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());

  unconfirmed_.clear();
  resumptions_.clear();
  resumption_in_flight_ = false;
  const auto resume_all = [&](std::optional<uint64_t> after) {
    for (size_t i = 0; i < ids.size(); ++i) {
      if (i % kMetersPerResumption == 0) resumptions_.emplace_back();
      if (after) resumptions_.back().set_after_sequence(*after);
      resumptions_.back().add_meter_ids(ids[i]);
    }
  };
  if (cursor_) resume_all(cursor_);
  resume_all(std::nullopt);
  if (auditing()) known_.BeginAudit();
}

bool Session::CanSendCommand() const {
  return !waiting_.empty() && in_flight_.size() < kMaxInFlight &&
         !busy_.contains(waiting_.front().key);
}

bool Session::HasMessage() const {
  return resumptions_.empty() ? CanSendCommand() : !resumption_in_flight_;
}

v1::ConnectRequest Session::TakeMessage() {
  v1::ConnectRequest message;
  message.set_zone(zone_);
  if (!resumptions_.empty()) {
    const auto is_for_waiting = [&](const Pending& next) { return known_.IsWaiting(next.key); };
    resumptions_.front().set_commands_follow(std::ranges::any_of(waiting_, is_for_waiting));
    *message.add_commands()->mutable_resume() = resumptions_.front();
    resumption_in_flight_ = true;
    return message;
  }
  size_t bytes = 0;
  while (CanSendCommand() && message.commands_size() < kMaxBatchCommands &&
         bytes < kMaxBatchBytes) {
    Pending& next = waiting_.front();
    next.command.set_tag(++last_tag_);
    *message.add_commands() = next.command;
    bytes += next.command.ByteSizeLong();
    busy_.insert(next.key);
    in_flight_.emplace_hint(in_flight_.end(), last_tag_, std::move(next));
    waiting_.pop_front();
  }
  return message;
}

absl::Status Session::Receive(const v1::ConnectResponse& response, absl::Time wall_time,
                              std::vector<Notice>& notices) {
  manual_clock_ = response.manual_clock();
  if (!manual_clock_) now_ = wall_time;
  for (const v1::Update& update : response.updates()) {
    if (confirms_moves_ && update.snapshot().has_previous_start() &&
        !known_.HasNewer(FromWire(update.snapshot()))) {
      OnBooking(update.snapshot(), notices);
    } else if (update.has_snapshot()) {
      const Booking booking = FromWire(update.snapshot());
      unconfirmed_.erase({booking.meter_id, booking.request_id});
      if (auditing() ? known_.Audit(booking) : known_.Update(booking)) {
        notices.push_back({{.booking = booking}});
      }
    } else if (update.event().has_booking()) {
      const v1::Booking& booking = update.event().booking();
      if (manual_clock_) now_ = FromProto(update.event().time());
      // Someone else's replacement must not be undone by a repair.
      if (update.event().type() == v1::EVENT_TYPE_REPLACED) {
        known_.SetSubmission({booking.meter_id(), booking.request_id()}, "");
      }
      if (update.event().type() == v1::EVENT_TYPE_CONFIRMED)
        known_.NoteConfirmed(FromWire(booking));
      OnBooking(booking, notices);
    } else if (update.has_answer() && update.answer().tag() == kResumptionTag) {
      if (absl::Status status = OnResumed(update.answer(), notices); !status.ok()) return status;
    } else if (update.has_answer()) {
      OnAnswer(update.answer(), notices);
    }
  }
  if (resumptions_.empty()) known_.Trim();
  return absl::OkStatus();
}

void Session::OnBooking(const v1::Booking& booking, std::vector<Notice>& notices) {
  if (!confirms_moves_ || !booking.has_previous_start()) {
    if (!unconfirmed_.empty()) unconfirmed_.erase({booking.meter_id(), booking.request_id()});
    // A start that has passed unheard has a later event, which may be a move.
    const bool is_stale = !resumptions_.empty() && booking.moves() == v1::MOVES_CONFIRMED &&
                          booking.state() == v1::STATE_SCHEDULED &&
                          FromProto(booking.start()) < now_;
    if (!is_stale) Learn(FromWire(booking), notices);
  } else if (resumptions_.empty()) {
    OnUnconfirmed(booking, notices);
  } else {
    unconfirmed_[{booking.meter_id(), booking.request_id()}] = booking;
  }
}

void Session::OnUnconfirmed(const v1::Booking& booking, std::vector<Notice>& notices) {
  const RequestKey key(booking.meter_id(), booking.request_id());
  const absl::Time previous = FromProto(booking.previous_start());
  const bool is_own = known_.IsOwn(key);
  // The load has switched on by its timer, and must not be told to run again.
  if (is_own && previous < now_ && known_.WasToldToStartAt(key, previous)) {
    return waiting_.push_back({ReportStartCommand(key, previous), key});
  }
  const Booking heard = FromWire(booking);
  Learn(heard, notices);
  if (is_own && known_.Latest(key).start == heard.start) {
    confirmations_.push_back(ConfirmCommand(key, heard.start));
  }
}

void Session::SendConfirmations() {
  for (v1::Command& command : std::exchange(confirmations_, {})) Enqueue(std::move(command), {});
}

void Session::Learn(const Booking& booking, std::vector<Notice>& notices) {
  if (resumptions_.empty()) cursor_ = std::max(cursor_.value_or(0), booking.sequence);
  if (known_.Update(booking)) notices.push_back({{.booking = booking}});
}

void Session::OnAnswer(const v1::Answer& answer, std::vector<Notice>& notices) {
  auto node = in_flight_.extract(answer.tag());
  if (!node) return;
  auto& [command, key, done] = node.mapped();
  busy_.erase(key);
  if (answer.has_booking()) {
    if (command.has_submit()) known_.MarkOwn(key);
    if (command.has_confirm()) known_.NoteConfirmed(FromWire(answer.booking()));
    OnBooking(answer.booking(), notices);
    if (command.has_submit()) known_.SetSubmission(key, command.SerializeAsString());
    if (done) notices.push_back({{.booking = known_.Latest(key)}, std::move(done)});
  } else if (answer.has_readings_taken()) {
    if (done) notices.push_back({{}, std::move(done)});
  } else if (done) {
    notices.push_back({FromWire(answer.rejected().rejection()), std::move(done)});
  } else if (command.has_submit()) {
    if (const std::optional<Booking> lost = known_.Lose(key)) {
      notices.push_back({{.booking = *lost}});
    }
  }
}

absl::Status Session::OnResumed(const v1::Answer& answer, std::vector<Notice>& notices) {
  if (answer.has_rejected()) return ResumptionError(answer.rejected().rejection());
  if (!resumption_in_flight_) return absl::InternalError("the controller answered no command");
  const bool was_auditing = auditing();
  resumptions_.pop_front();
  resumption_in_flight_ = false;
  if (auditing() && !was_auditing) known_.BeginAudit();
  if (!resumptions_.empty()) return absl::OkStatus();

  cursor_ = answer.resumed().sequence();
  if (manual_clock_) now_ = FromProto(answer.resumed().now());
  for (const auto& [key, booking] : std::exchange(unconfirmed_, {})) {
    OnUnconfirmed(booking, notices);
    known_.Excuse(key);
  }
  KnownBookings::Findings findings = known_.EndAudit(*cursor_);
  for (Booking& booking : findings.changes) notices.push_back({{.booking = std::move(booking)}});
  for (const v1::Command& repair : findings.repairs) waiting_.push_front({repair, KeyOf(repair)});
  return absl::OkStatus();
}

void Session::FailAll(const absl::Status& status, std::vector<Notice>& notices) {
  Requeue();
  for (Pending& pending : waiting_)
    notices.push_back({{.status = status}, std::move(pending.done)});
  waiting_.clear();
}

}  // namespace gridlevel::meter
