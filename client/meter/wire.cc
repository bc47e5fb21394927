#include "client/meter/wire.h"

#include "absl/strings/str_cat.h"
#include "client/meter/ids.h"
#include "proto/convert.h"
#include "proto/readings.h"

namespace gridlevel::meter {
namespace {

Answer Rejected(Reason reason, const std::string& message) {
  return {.status = absl::FailedPreconditionError(message), .reason = reason};
}

template <typename Message>
void SetKey(const RequestKey& key, Message* message) {
  message->set_meter_id(key.first);
  message->set_request_id(key.second);
}

}  // namespace

v1::Command SubmitCommand(const Request& request, bool replace) {
  v1::Command command;
  command.mutable_submit()->set_replace(replace);
  command.mutable_submit()->set_moves(request.never_moves ? v1::MOVES_NEVER : v1::MOVES_CONFIRMED);
  v1::PowerRequest* out = command.mutable_submit()->mutable_request();
  SetKey({request.meter_id, request.request_id}, out);
  if (request.release) ToProto(*request.release, out->mutable_release());
  ToProto(request.deadline, out->mutable_deadline());
  if (request.duration) ToProto(*request.duration, out->mutable_duration());
  if (request.energy_watt_hours) out->set_energy_watt_hours(*request.energy_watt_hours);
  if (request.power_watts) out->set_power_watts(*request.power_watts);
  out->set_best_effort(request.best_effort);
  AddPhases(request.phases, out->mutable_phases());
  for (const Stage& stage : request.stages) {
    v1::Stage* added = out->add_stages();
    ToProto(stage.duration, added->mutable_duration());
    added->set_power_watts(stage.power_watts);
  }
  return command;
}

v1::Command CancelCommand(const RequestKey& key) {
  v1::Command command;
  SetKey(key, command.mutable_cancel());
  return command;
}

v1::Command ReportStartCommand(const RequestKey& key, absl::Time start) {
  v1::Command command;
  SetKey(key, command.mutable_report_start());
  ToProto(start, command.mutable_report_start()->mutable_start());
  return command;
}

v1::Command ReportEndCommand(const RequestKey& key, absl::Time end, Ending ending) {
  v1::Command command;
  SetKey(key, command.mutable_report_end());
  ToProto(end, command.mutable_report_end()->mutable_end());
  command.mutable_report_end()->set_ending(static_cast<v1::Ending>(ending));
  return command;
}

v1::Command ReportReadingsCommand(const std::string& meter_id, const std::vector<Reading>& readings,
                                  bool other_load_only) {
  v1::Command command;
  v1::ReadingReport* report = command.mutable_report_readings();
  report->set_meter_id(meter_id);
  report->set_other_load_only(other_load_only);
  AddReadings(readings, report);
  return command;
}

v1::Command ConfirmCommand(const RequestKey& key, absl::Time start) {
  v1::Command command;
  SetKey(key, command.mutable_confirm());
  ToProto(start, command.mutable_confirm()->mutable_start());
  return command;
}

RequestKey KeyOf(const v1::Command& command) {
  const auto key = [](const auto& ids) { return RequestKey(ids.meter_id(), ids.request_id()); };
  if (command.has_submit()) return key(command.submit().request());
  if (command.has_confirm()) return key(command.confirm());
  if (command.has_report_readings()) return {command.report_readings().meter_id(), ""};
  if (command.has_report_end()) return key(command.report_end());
  return command.has_cancel() ? key(command.cancel()) : key(command.report_start());
}

std::optional<Answer> RejectUnsendable(const v1::Command& command) {
  const auto [meter_id, request_id] = KeyOf(command);
  if (!CanSendId(meter_id) || !CanSendId(request_id)) {
    return Rejected(Reason::kInvalidId,
                    absl::StrCat("an id must be UTF-8 text of at most ", kMaxIdBytes, " bytes"));
  }
  if (std::cmp_greater(command.submit().request().stages_size(), kMaxStages)) {
    return Rejected(Reason::kInvalidDuration,
                    absl::StrCat("a request may have at most ", kMaxStages, " stages"));
  }
  if (std::cmp_greater(command.report_readings().readings_size(), kMaxReadingsPerReport)) {
    return Rejected(Reason::kBatchTooLarge,
                    absl::StrCat("a report may hold at most ", kMaxReadingsPerReport, " readings"));
  }
  return std::nullopt;
}

Booking FromWire(const v1::Booking& booking) {
  return {.meter_id = booking.meter_id(),
          .request_id = booking.request_id(),
          .state = static_cast<State>(booking.state()),
          .start = booking.has_start() ? FromProto(booking.start()) : absl::InfiniteFuture(),
          .end = booking.has_end() ? FromProto(booking.end()) : absl::InfiniteFuture(),
          .firm = booking.firm(),
          .start_reported = booking.start_reported(),
          .sequence = booking.sequence(),
          .cancelled_by_operator = booking.cancelled_by_operator(),
          .ended_early = booking.ended_early(),
          .previous_start = booking.has_previous_start()
                                ? std::optional(FromProto(booking.previous_start()))
                                : std::nullopt,
          .best_effort = booking.best_effort(),
          .ending = booking.ending() == v1::ENDING_UNSPECIFIED
                        ? std::nullopt
                        : std::optional(static_cast<Ending>(booking.ending()))};
}

Answer FromWire(const v1::Rejection& rejection) {
  Answer answer = Rejected(static_cast<Reason>(rejection.reason()), rejection.message());
  if (rejection.has_earliest_deadline()) {
    answer.earliest_deadline = FromProto(rejection.earliest_deadline());
  }
  answer.limit = FromProto(rejection.limit());
  return answer;
}

}  // namespace gridlevel::meter
