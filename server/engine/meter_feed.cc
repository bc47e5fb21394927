#include "server/engine/meter_feed.h"

#include <algorithm>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "proto/convert.h"
#include "proto/readings.h"
#include "runtime/log/log.h"
#include "server/zone/catch_up.h"
#include "server/zone/load_check.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

constexpr size_t kMaxMetersPerStream = 1'000'000;
// Counted in updates and their stages; it keeps a response well under a client's 4 MiB limit.
constexpr size_t kResponseSize = 1000;
// Catching up counts towards the meters' rate, or a few commands could keep the zone busy.
constexpr int kUpdatesPerCommand = 10;
// So many streams of one caller get a meter's events for free: a live one, and a lost one that
// lingers. Each further copy counts as a command, or many streams would multiply a slot's work.
constexpr int kFreeStreams = 2;
constexpr absl::Duration kWarningInterval = absl::Hours(1);

struct Ids {
  const std::string& meter;
  const std::string& request;
};

// An unset field reads as empty, so other commands have empty ids.
Ids IdsOf(const v1::Command& command) {
  if (command.has_cancel()) return {command.cancel().meter_id(), command.cancel().request_id()};
  if (command.has_confirm()) return {command.confirm().meter_id(), command.confirm().request_id()};
  if (command.has_report_end())
    return {command.report_end().meter_id(), command.report_end().request_id()};
  if (command.has_report_start())
    return {command.report_start().meter_id(), command.report_start().request_id()};
  if (command.has_report_readings())
    return {command.report_readings().meter_id(), command.submit().request().request_id()};
  return {command.submit().request().meter_id(), command.submit().request().request_id()};
}

// Not of the URI, which can be spelled in many ways.
size_t HashOf(const Identity& caller) {
  const size_t name = std::hash<std::string>()(caller.name);
  return absl::Hash<std::pair<Role, size_t>>()({caller.role, name});
}

std::optional<Rejection> CheckSpeaker(const std::string& zone, const std::string& meter_id,
                                      const Identity& caller) {
  if (auto rejection = CheckId("meter_id", meter_id)) return rejection;
  if (caller.MaySpeakFor(zone, meter_id)) return std::nullopt;
  return Rejection{Reason::kNotPermitted, caller.uri + " may not speak for this meter"};
}

Rejection TooFast() {
  return {Reason::kRateLimited,
          "the meter sends commands too fast; wait, then send this one again"};
}

bool IsCommandEvent(v1::EventType type) {
  return type == v1::EVENT_TYPE_ACCEPTED || type == v1::EVENT_TYPE_REPLACED ||
         type == v1::EVENT_TYPE_CANCELLED || type == v1::EVENT_TYPE_START_REPORTED ||
         type == v1::EVENT_TYPE_CONFIRMED || type == v1::EVENT_TYPE_END_REPORTED;
}

}  // namespace

void Reject(const v1::Command& command, Reason reason, const std::string& message,
            v1::Answer* answer) {
  answer->set_tag(command.tag());
  v1::Rejected& rejected = *answer->mutable_rejected();
  const Ids ids = IdsOf(command);
  if (!CheckId("", ids.meter)) rejected.set_meter_id(ids.meter);
  if (!CheckId("", ids.request)) rejected.set_request_id(ids.request);
  rejected.mutable_rejection()->set_reason(static_cast<v1::Reason>(reason));
  rejected.mutable_rejection()->set_message(message);
}

size_t SenderOf(const Identity& caller, const v1::Command& command) {
  const size_t sender = HashOf(caller);
  if (caller.role == Role::kMeter) return sender;
  const bool resumes = !command.resume().meter_ids().empty();
  const std::string& meter_id = resumes ? command.resume().meter_ids(0) : IdsOf(command).meter;
  return absl::Hash<std::pair<size_t, size_t>>()({sender, std::hash<std::string>()(meter_id)});
}

MeterFeed::MeterFeed(Zone& zone, const Limits& limits, ZoneMetrics& metrics)
    : zone_(zone),
      metrics_(metrics),
      rate_(limits.commands_per_second, limits.command_burst),
      counted_handed_to_g_(zone.handed_to_g()) {
  zone_.set_listener([this](const Event& event) { OnEvent(event); });
  zone_.set_presence([this](const std::string& meter_id) { return IsFollowed(meter_id); });
}

bool MeterFeed::IsFollowed(const std::string& meter_id) const {
  for (const auto* next = subscriptions_.First(meter_id); next != nullptr; next = next->next) {
    if (!next->listener->awaits_commands) return true;
  }
  return false;
}

int MeterFeed::Execute(const v1::ConnectRequest& request, int first, const Identity& caller,
                       const std::shared_ptr<Subscriber>& subscriber,
                       std::chrono::steady_clock::time_point received) {
  Session& session = sessions_[subscriber.get()];
  if (session.subscriber == nullptr) {
    session.subscriber = subscriber;
    session.caller = HashOf(caller);
  }
  commanding_ = &session;
  int next = first;
  do {
    // The answer joins the outbox last, behind the events that the command causes.
    auto answer = std::make_unique<v1::Answer>();
    Execute(request.commands(next++), caller, *answer);
    AddUpdate(session)->set_allocated_answer(answer.release());
  } while (next < request.commands_size() && !TurnIsSpent());
  commanding_ = nullptr;
  if (next == request.commands_size()) {
    received_.push_back(received);
    const bool has_caught_up = !request.commands(next - 1).has_resume();
    if (has_caught_up && std::exchange(session.awaits_commands, false)) zone_.NoteReturn();
  }
  zone_.ServeWaiting();
  return next;
}

void MeterFeed::Execute(const v1::Command& command, const Identity& caller, v1::Answer& answer) {
  answer.set_tag(command.tag());
  own_work_ += kWorkPerCommand + kWorkPerStageSent * StagesIn(command);
  std::optional<Rejection> rejection;
  if (command.has_resume()) {
    rejection = Resume(command.resume(), caller, answer);
  } else if (command.has_check_loads()) {
    rejection = CheckLoads(command.check_loads(), caller, answer);
  } else {
    const int64_t work_before = zone_.work();
    rejection = command.has_report_readings()
                    ? TakeReadings(command.report_readings(), caller, answer)
                    : Answer(command, caller, answer);
    if (const int64_t charge = (zone_.work() - work_before) / kWorkPerCharge; charge > 0) {
      rate_.Charge(IdsOf(command).meter, zone_.now(), static_cast<double>(charge));
    }
  }
  if (!rejection) return;
  ++tally_.rejections[static_cast<size_t>(rejection->reason)];
  tally_.rejected_requests += int{command.has_submit()};
  Reject(command, rejection->reason, rejection->message, &answer);
  v1::Rejection& out = *answer.mutable_rejected()->mutable_rejection();
  if (rejection->earliest_deadline) {
    ToProto(zone_.timebase().Begin(*rejection->earliest_deadline), out.mutable_earliest_deadline());
  }
  if (rejection->limit != LimitName())
    ToProto(rejection->limit, IdsOf(command).meter, out.mutable_limit());
}

std::optional<Rejection> MeterFeed::Answer(const v1::Command& command, const Identity& caller,
                                           v1::Answer& answer) {
  const uint64_t sequence_before = zone_.journal().last_sequence();
  Zone::Outcome outcome = Change(command, caller);
  if (auto* rejection = std::get_if<Rejection>(&outcome)) return std::move(*rejection);
  const Booking& booking = *std::get<const Booking*>(outcome);
  ToProto(booking, zone_.timebase(), Detail::kBrief, answer.mutable_booking());
  tally_.resent_requests += int{command.has_submit() && booking.sequence <= sequence_before};
  return std::nullopt;
}

std::optional<Rejection> MeterFeed::TakeReadings(const v1::ReadingReport& report,
                                                 const Identity& caller, v1::Answer& answer) {
  if (auto rejection = Admit(report.meter_id(), caller)) return rejection;
  const std::vector<Reading> readings = ReadingsOf(report, zone_.now());
  auto outcome = zone_.ReportReadings(report.meter_id(), {readings, report.other_load_only()});
  if (auto* rejection = std::get_if<Rejection>(&outcome)) return std::move(*rejection);
  const auto& [circuit, too_old] = std::get<Zone::ReadingsTaken>(outcome);
  answer.mutable_readings_taken()->set_circuit(circuit);
  answer.mutable_readings_taken()->set_too_old(static_cast<int>(too_old));
  return std::nullopt;
}

Zone::Outcome MeterFeed::Change(const v1::Command& command, const Identity& caller) {
  if (command.action_case() == v1::Command::ACTION_NOT_SET) {
    return Rejection{Reason::kMissingField, "the command has no action that this server knows"};
  }
  const Ids ids = IdsOf(command);
  if (auto rejection = Admit(ids.meter, caller)) return *std::move(rejection);
  if (being_deleted_) return Rejection{Reason::kUnknownZone, "the zone is being deleted"};
  if (auto rejection = CheckId("request_id", ids.request)) return *std::move(rejection);
  const BookingKey key{ids.meter, ids.request};
  if (command.has_cancel()) return zone_.Cancel(key);
  if (command.has_confirm()) {
    if (!command.confirm().has_start()) return Rejection{Reason::kMissingField, "start is not set"};
    return zone_.Confirm(key, FromProto(command.confirm().start()));
  }
  if (command.has_report_start()) {
    const v1::StartReport& report = command.report_start();
    return zone_.ReportStart(key, report.has_start() ? FromProto(report.start()) : zone_.now());
  }
  if (command.has_report_end()) {
    const v1::EndReport& report = command.report_end();
    if (!v1::Ending_IsValid(report.ending())) {
      return Rejection{Reason::kMissingField, "ending has no value that this server knows"};
    }
    return zone_.ReportEnd(key, report.has_end() ? FromProto(report.end()) : zone_.now(),
                           report.ending() == v1::ENDING_LEFT ? Ending::kLeft : Ending::kFinished);
  }
  if (!v1::Moves_IsValid(command.submit().moves())) {
    return Rejection{Reason::kMissingField, "moves has no value that this server knows"};
  }
  std::variant<TimedRequest, Rejection> request = FromProto(command.submit().request());
  if (auto* rejection = std::get_if<Rejection>(&request)) return std::move(*rejection);
  const std::string_view concentrator =
      caller.role == Role::kConcentrator ? std::string_view(caller.name) : "";
  return zone_.Submit(key, std::get<TimedRequest>(request), command.submit().replace(),
                      command.submit().moves(), concentrator);
}

// The first meter pays for it.
std::optional<Rejection> MeterFeed::CheckLoads(const v1::LoadCheck& check, const Identity& caller,
                                               v1::Answer& answer) {
  if (check.loads_size() > kMaxCheckedLoads) {
    return Rejection{Reason::kBatchTooLarge,
                     absl::StrCat("a check may name at most ", kMaxCheckedLoads, " loads")};
  }
  if (check.loads().empty()) return Rejection{Reason::kMissingField, "the check names no load"};
  for (const v1::SteadyLoad& load : check.loads()) {
    if (auto rejection = CheckSpeaker(zone_.name(), load.meter_id(), caller)) return rejection;
  }
  const std::string& payer = check.loads(0).meter_id();
  if (!rate_.Allow(payer, zone_.now())) return TooFast();
  int64_t work = kWorkPerMeterResumed * check.loads_size();
  auto rejection = gridlevel::CheckLoads(zone_, check, *answer.mutable_loads_checked(), work);
  own_work_ += work;
  rate_.Charge(payer, zone_.now(), static_cast<double>(work) / kWorkPerCharge);
  return rejection;
}

std::optional<Rejection> MeterFeed::Resume(const v1::Resumption& resumption, const Identity& caller,
                                           v1::Answer& answer) {
  if (resumption.meter_ids_size() > kMaxBatch) {
    return Rejection{Reason::kBatchTooLarge,
                     absl::StrCat("a resumption may name at most ", kMaxBatch, " meters")};
  }
  commanding_->awaits_commands |= resumption.commands_follow();
  const bool is_snapshot = !resumption.has_after_sequence();
  for (const std::string& meter_id : resumption.meter_ids()) {
    own_work_ += kWorkPerMeterResumed;
    const bool is_owed = is_snapshot && commanding_->owed_snapshots.erase(meter_id) > 0;
    if (auto rejection = Admit(meter_id, caller, is_owed)) return rejection;
  }
  v1::Resumed& resumed = *answer.mutable_resumed();
  const int64_t work_before = zone_.work();
  int64_t updates = 0;
  resumed.set_snapshot(CatchUp(zone_, resumption, [&] {
    ++updates;
    return AddUpdate(*commanding_);
  }));
  const int64_t charge =
      updates / kUpdatesPerCommand + (zone_.work() - work_before) / kWorkPerCharge;
  for (const std::string& meter_id : resumption.meter_ids()) {
    const double share = static_cast<double>(charge) / resumption.meter_ids_size();
    const bool has_tokens = rate_.Charge(meter_id, zone_.now(), share);
    if (!has_tokens && !is_snapshot) commanding_->owed_snapshots.insert(meter_id);
  }
  resumed.set_sequence(zone_.journal().last_sequence());
  ToProto(zone_.now(), resumed.mutable_now());
  return std::nullopt;
}

std::optional<Rejection> MeterFeed::Admit(const std::string& meter_id, const Identity& caller,
                                          bool even_in_debt) {
  if (auto rejection = CheckSpeaker(zone_.name(), meter_id, caller)) return rejection;
  if (!even_in_debt && !rate_.Allow(meter_id, zone_.now())) return TooFast();
  if (commanding_ == nullptr || subscriptions_.Has(meter_id, commanding_)) return std::nullopt;
  if (commanding_->meters.size() == kMaxMetersPerStream) {
    return Rejection{Reason::kTooManyRequests,
                     absl::StrCat("a stream may speak for at most ", kMaxMetersPerStream,
                                  " meters of a zone; open another")};
  }
  subscriptions_.Add(meter_id, commanding_, commanding_->meters);
  zone_.NoteReturn();
  return std::nullopt;
}

void MeterFeed::OnEvent(const Event& event) {
  ++tally_.events[event.type];
  if (event.booking == nullptr) return;
  if (event.type == v1::EVENT_TYPE_ACCEPTED || event.type == v1::EVENT_TYPE_REPLACED) {
    CountIfFirmByLimit(*event.booking);
  }
  SendToFollowers(event);
}

void MeterFeed::SendToFollowers(const Event& event) {
  const std::string& meter_id = event.booking->meter_id;
  absl::InlinedVector<size_t, kFreeStreams> served_free;  // The caller of each such stream.
  std::vector<Session*> over_rate;
  for (const auto* next = subscriptions_.First(meter_id); next != nullptr; next = next->next) {
    Session* session = next->listener;
    if (session == commanding_ && IsCommandEvent(event.type)) continue;
    if (std::ranges::count(served_free, session->caller) < kFreeStreams) {
      served_free.push_back(session->caller);
    } else if (!rate_.Allow(meter_id, zone_.now())) {
      over_rate.push_back(session);
      continue;
    }
    ToProto(event, zone_.timebase(), Detail::kBrief, AddUpdate(*session)->mutable_event());
  }
  // At once, so that none gets a later event after the one that it missed.
  for (Session* session : over_rate) {
    session->subscriber->Close(absl::ResourceExhaustedError(
        "too many streams follow one meter, and its events have passed its rate; use one stream"));
    subscriptions_.RemoveAll(session->meters);
    session->meters.clear();
  }
}

// Only the limit on work makes a new booking firm unasked, in a slot that is not yet closed.
void MeterFeed::CountIfFirmByLimit(const Booking& booking) {
  if (!booking.firm || booking.moves == v1::MOVES_NEVER || booking.start < zone_.first_open())
    return;
  ++tally_.firm_by_limit;
  if (zone_.now() < next_warning_) return;
  next_warning_ = zone_.now() + kWarningInterval;
  Log(LogLevel::kWarning, "a meter is past max-meter-work, so its new bookings never move",
      {{"zone", zone_.name()}, {"meter", booking.meter_id}});
}

v1::Update* MeterFeed::AddUpdate(Session& session) {
  own_work_ += kWorkPerUpdate;
  if (session.outbox.empty()) {
    with_mail_.push_back(session.subscriber.get());
  } else {
    const int stages = session.outbox.back().updates().rbegin()->snapshot().request().stages_size();
    session.last_response_size += 1 + stages / 16;
    own_work_ += kWorkPerStageSent * stages;
  }
  if (session.outbox.empty() || session.last_response_size >= kResponseSize) {
    session.outbox.emplace_back().set_zone(zone_.name());
    session.outbox.back().set_manual_clock(zone_.clock() == ClockKind::kManual);
    session.last_response_size = 0;
  }
  return session.outbox.back().add_updates();
}

void MeterFeed::Unsubscribe(const Subscriber* subscriber) {
  const auto session = sessions_.find(subscriber);
  if (session == sessions_.end()) return;
  subscriptions_.RemoveAll(session->second.meters);
  sessions_.erase(session);
}

void MeterFeed::Flush() {
  tally_.handed_to_g = zone_.handed_to_g() - counted_handed_to_g_;
  counted_handed_to_g_ = zone_.handed_to_g();
  metrics_.Record(std::exchange(tally_, {}));
  const auto now = std::chrono::steady_clock::now();
  for (const auto received : received_) metrics_.RecordAdmission(absl::FromChrono(now - received));
  received_.clear();
  for (const Subscriber* subscriber : std::exchange(with_mail_, {})) {
    const auto session = sessions_.find(subscriber);
    if (session == sessions_.end()) continue;
    for (v1::ConnectResponse& response : std::exchange(session->second.outbox, {})) {
      session->second.subscriber->Send(std::move(response));
    }
  }
}

void MeterFeed::CloseAll(const absl::Status& why) {
  for (auto& [subscriber, session] : sessions_) session.subscriber->Close(why);
  subscriptions_.Clear();
  sessions_.clear();
}

}  // namespace gridlevel
