// submit, cancel, end, revoke, list and watch.

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <random>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/controller/commands.h"
#include "client/cli/controller/remote.h"
#include "client/files/numbers.h"
#include "client/files/outlet_columns.h"
#include "client/meter/client.h"
#include "core/model/status_macros.h"
#include "core/sync/mutex.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "proto/json/json.h"

namespace gridlevel::cli {
namespace {

std::string MeterOrHost(const std::string& meter) {
  if (!meter.empty()) return meter;
  char host[HOST_NAME_MAX + 1] = {};
  return gethostname(host, HOST_NAME_MAX) == 0 && host[0] != '\0' ? host : "meter";
}

std::string StateText(const v1::Booking& booking) {
  if (booking.state() == v1::STATE_SCHEDULED) return booking.firm() ? "firm" : "planned";
  return EnumText(v1::State_descriptor(), booking.state());
}

std::string Describe(const Remote& remote, const v1::Booking& booking) {
  std::string state = absl::StrCat(booking.request_id(), " of meter ", booking.meter_id(), ": ",
                                   StateText(booking));
  if (booking.cancelled_by_operator()) {
    state += booking.ended_early() ? ", cut short by an operator" : " by an operator";
  } else if (booking.ending() != v1::ENDING_UNSPECIFIED) {
    absl::StrAppend(&state, ", ", EnumText(v1::Ending_descriptor(), booking.ending()));
  }
  if (booking.state() == v1::STATE_CANCELLED) return state;
  const bool waits = booking.state() == v1::STATE_WAITING;
  if (!booking.has_start()) return state + (waits ? ", with no run planned yet" : ", never ran");
  return absl::StrCat(state, waits ? ", likely " : ", ", remote.Text(booking.start()), " to ",
                      remote.Text(booking.end()));
}

void Print(const Remote& remote, const v1::Booking& booking) {
  if (remote.json) return remote.PrintJson(booking);
  std::cout << Describe(remote, booking) << '\n' << std::flush;
}

absl::Status PrintAnswer(const Remote& remote, const v1::Answer& answer) {
  if (answer.has_booking()) {
    Print(remote, answer.booking());
    return absl::OkStatus();
  }
  if (remote.json) remote.PrintJson(answer.rejected());
  const v1::Rejection& rejection = answer.rejected().rejection();
  return absl::FailedPreconditionError(absl::StrCat(
      "rejected: ", rejection.message(),
      rejection.has_earliest_deadline()
          ? absl::StrCat(" (try --by ",
                         TimeText(FromProto(rejection.earliest_deadline()), remote.timezone),
                         "), or take what fits with --best-effort")
          : ""));
}

// `meter` is as typed.
absl::Status PrintAnswerAbout(const Remote& remote, const std::string& meter, const std::string& id,
                              const v1::Answer& answer) {
  absl::Status status = PrintAnswer(remote, answer);
  if (!meter.empty() || answer.rejected().rejection().reason() != v1::REASON_UNKNOWN_REQUEST)
    return status;
  return absl::NotFoundError(absl::StrCat("meter ", MeterOrHost(meter), " has no request ", id,
                                          "; name its meter with --meter"));
}

absl::Status SetLoad(const SubmitArguments& arguments, v1::PowerRequest& request) {
  const int ways = int{!arguments.duration.empty()} + int{!arguments.energy.empty()} +
                   int{!arguments.profile.empty()};
  if (ways != 1 || arguments.power.empty() == arguments.profile.empty()) {
    return absl::InvalidArgumentError(
        "give --power with --duration or --energy, or give --profile alone");
  }
  if (!arguments.profile.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const TimedStages stages, LoadProfile(arguments.profile, {}));
    ToProto(TimedRequest{.release = kAlways, .stages = stages}, &request);
    return absl::OkStatus();
  }
  GRIDLEVEL_TRY_ASSIGN(const double watts, ForFlag("--power", ParsePower(arguments.power)));
  request.set_power_watts(files::ToWatts(watts).value);
  if (!arguments.energy.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const double energy, ForFlag("--energy", ParseEnergy(arguments.energy)));
    request.set_energy_watt_hours(files::NearestInteger(energy));
    return absl::OkStatus();
  }
  GRIDLEVEL_TRY_ASSIGN(const absl::Duration duration,
                       ForFlag("--duration", ParseDuration(arguments.duration)));
  ToProto(duration, request.mutable_duration());
  return absl::OkStatus();
}

class Doorbell {
 public:
  void Ring() {
    const MutexLock lock(mutex_);
    rung_ = true;
    changed_.NotifyOne();
  }

  // Returns once it has rung since the last return.
  void Await() {
    const MutexLock lock(mutex_);
    while (!rung_) changed_.Wait(mutex_);
    rung_ = false;
  }

 private:
  Mutex mutex_;
  CondVar changed_;
  bool rung_ ABSL_GUARDED_BY(mutex_) = false;
};

// Prints each change of the booking, through any restart of the server.
absl::Status Follow(const Remote& remote, v1::Booking booking, absl::Duration asked,
                    bool until_done) {
  const auto reached = [&] {
    const bool is_closed =
        booking.state() == v1::STATE_DONE || booking.state() == v1::STATE_CANCELLED;
    return is_closed || (booking.firm() && !until_done);
  };
  Doorbell news;
  const auto wake = [&](const auto&) { news.Ring(); };
  GRIDLEVEL_TRY_ASSIGN(const auto client, meter::Client::Create({.endpoint = remote.endpoint,
                                                                 .zone = remote.zone,
                                                                 .meter_ids = {booking.meter_id()},
                                                                 .on_change = wake,
                                                                 .on_connection = wake}));
  v1::GetBookingsRequest request;
  request.set_zone(remote.zone);
  request.set_meter_id(booking.meter_id());
  request.set_request_id(booking.request_id());
  // Asking also finds a request that finished before the stream began.
  while (!reached()) {
    news.Await();
    GRIDLEVEL_TRY_ASSIGN(const OperatorClient controller, OperatorClient::Open(remote.endpoint));
    const auto found = controller.Call(request);
    if (absl::IsUnavailable(found.status())) continue;
    GRIDLEVEL_TRY(found.status());
    if (found->bookings().empty())
      return absl::NotFoundError("the controller no longer knows the request");
    if (found->bookings(0).sequence() == booking.sequence()) continue;
    booking = found->bookings(0);
    booking.clear_request();
    Print(remote, booking);
  }
  if (booking.state() == v1::STATE_CANCELLED)
    return absl::AbortedError("the request was cancelled");
  if (booking.ending() == v1::ENDING_FINISHED) return absl::OkStatus();
  if (!booking.has_start()) return absl::AbortedError("the load never ran");
  const absl::Duration run = FromProto(booking.end()) - FromProto(booking.start());
  const bool fell_short = booking.state() == v1::STATE_DONE && run + absl::Seconds(1) <= asked;
  if (booking.ended_early() || fell_short) return absl::AbortedError("the load was cut short");
  return absl::OkStatus();
}

std::string LoadText(const v1::PowerRequest& request) {
  if (!request.stages().empty()) return absl::StrCat(request.stages_size(), " stages");
  return absl::StrCat(WattsText(Watts(request.power_watts())), " for ",
                      DurationText(absl::Ceil(FromProto(request.duration()), absl::Seconds(1))));
}

void Print(const Remote& remote, const v1::Event& event) {
  if (remote.json) return remote.PrintJson(event);
  std::cout << event.sequence() << "  " << remote.Text(event.time()) << "  "
            << EnumText(v1::EventType_descriptor(), event.type());
  if (event.has_booking()) std::cout << "  " << Describe(remote, event.booking());
  if (event.has_overload()) std::cout << "  " << OverloadText(remote, event.overload());
  std::cout << '\n' << std::flush;
}

}  // namespace

absl::Status Submit(const Remote& remote, const SubmitArguments& arguments) {
  v1::SubmitRequest call;
  call.set_zone(remote.zone);
  call.mutable_submission()->set_replace(arguments.replace);
  if (arguments.never_move) call.mutable_submission()->set_moves(v1::MOVES_NEVER);
  v1::PowerRequest& request = *call.mutable_submission()->mutable_request();
  GRIDLEVEL_TRY(SetLoad(arguments, request));
  request.set_best_effort(arguments.best_effort);
  GRIDLEVEL_TRY_ASSIGN(const Phases phases,
                       ForFlag("--phases", files::ParseTerminals(arguments.phases)));
  AddPhases(phases, request.mutable_phases());
  request.set_meter_id(MeterOrHost(arguments.meter));
  request.set_request_id(arguments.id.empty()
                             ? absl::StrCat(absl::Hex(std::random_device()(), absl::kZeroPad8))
                             : arguments.id);
  GRIDLEVEL_TRY_ASSIGN(const absl::Time now, remote.Now());
  GRIDLEVEL_TRY_ASSIGN(const Window window,
                       ParseWindow(arguments.after, arguments.by, now, remote.timezone));
  if (window.release) ToProto(*window.release, request.mutable_release());
  ToProto(window.deadline, request.mutable_deadline());

  GRIDLEVEL_TRY_ASSIGN(const v1::SubmitResponse response, remote.controller.Call(call));
  GRIDLEVEL_TRY(PrintAnswer(remote, response.answer()));
  const v1::Booking& booking = response.answer().booking();
  if (!arguments.wait.empty()) {
    const absl::Duration asked = std::get<TimedRequest>(FromProto(request)).duration();
    return Follow(remote, booking, asked, arguments.wait == "done");
  }
  if (!remote.json && booking.state() == v1::STATE_SCHEDULED && !booking.firm()) {
    std::cout << "The start may still move, but it will finish by " << remote.Text(window.deadline)
              << ".\n";
  }
  if (!remote.json && booking.state() == v1::STATE_WAITING)
    std::cout << "Keep the load off until its run is firm; --wait follows it.\n";
  return absl::OkStatus();
}

absl::Status Cancel(const Remote& remote, const std::string& meter, const std::string& id) {
  v1::CancelRequest call;
  call.set_zone(remote.zone);
  call.mutable_cancellation()->set_meter_id(MeterOrHost(meter));
  call.mutable_cancellation()->set_request_id(id);
  GRIDLEVEL_TRY_ASSIGN(const v1::CancelResponse response, remote.controller.Call(call));
  return PrintAnswerAbout(remote, meter, id, response.answer());
}

absl::Status ReportEnd(const Remote& remote, const EndArguments& arguments) {
  v1::ReportEndRequest call;
  call.set_zone(remote.zone);
  v1::EndReport& report = *call.mutable_report();
  report.set_meter_id(MeterOrHost(arguments.meter));
  report.set_request_id(arguments.id);
  report.set_ending(arguments.left ? v1::ENDING_LEFT : v1::ENDING_FINISHED);
  if (!arguments.at.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const absl::Time now, remote.Now());
    GRIDLEVEL_TRY_ASSIGN(const absl::Time end,
                         ForFlag("--at", ParsePastMoment(arguments.at, now, remote.timezone)));
    ToProto(end, report.mutable_end());
  }
  GRIDLEVEL_TRY_ASSIGN(const v1::ReportEndResponse response, remote.controller.Call(call));
  return PrintAnswerAbout(remote, arguments.meter, arguments.id, response.answer());
}

absl::Status Revoke(const Remote& remote, const RevokeArguments& arguments) {
  if (arguments.id.empty() && !arguments.all) {
    return absl::InvalidArgumentError("give a request's id, or --all");
  }
  v1::CancelBookingsRequest call;
  call.set_zone(remote.zone);
  call.set_meter_id(arguments.meter);
  call.set_request_id(arguments.id);
  call.set_all(arguments.all);
  GRIDLEVEL_TRY_ASSIGN(const v1::CancelBookingsResponse response, remote.controller.Call(call));
  if (remote.json) {
    remote.PrintJson(response);
  } else if (response.has_booking()) {
    Print(remote, response.booking());
  } else {
    std::cout << "Cancelled " << response.cancelled() << " of meter " << arguments.meter
              << "'s bookings; none is open.\n";
  }
  return absl::OkStatus();
}

absl::Status List(const Remote& remote, const ListArguments& arguments) {
  v1::ListBookingsRequest request;
  request.set_zone(remote.zone);
  request.set_meter_id(arguments.meter);
  const bool only_open = arguments.states.empty() && !arguments.all;
  for (const std::string& name :
       only_open ? std::vector<std::string>{"waiting", "scheduled", "running"} : arguments.states) {
    v1::State state{};
    if (v1::State_Parse("STATE_" + absl::AsciiStrToUpper(name), &state)) request.add_states(state);
  }
  v1::GetBookingsResponse found;
  GRIDLEVEL_TRY(remote.controller.ListBookings(request, [&](const v1::Booking& booking) {
    *found.add_bookings() = booking;
    return true;
  }));
  const auto order = [](const v1::Booking* booking) {
    return std::tuple(!booking->has_start(), booking->start().seconds(), booking->sequence());
  };
  std::sort(found.mutable_bookings()->pointer_begin(), found.mutable_bookings()->pointer_end(),
            [&](const auto* a, const auto* b) { return order(a) < order(b); });
  if (remote.json) {
    remote.PrintJson(found);
  } else if (found.bookings().empty()) {
    std::cout << (only_open ? "No open requests; --all lists finished ones too.\n"
                            : "No requests.\n");
  } else {
    Rows rows = {{"meter", "request", "state", "start", "load", "deadline"}};
    for (const v1::Booking& booking : found.bookings()) {
      rows.push_back({booking.meter_id(), booking.request_id(), StateText(booking),
                      booking.has_start() ? remote.Text(booking.start()) : "none",
                      LoadText(booking.request()), remote.Text(booking.request().deadline())});
    }
    PrintTable(rows);
  }
  return absl::OkStatus();
}

absl::Status Watch(const Remote& remote, const WatchArguments& arguments) {
  v1::WatchEventsRequest request;
  request.set_zone(remote.zone);
  if (arguments.after) request.set_after_sequence(*arguments.after);
  int64_t left = arguments.count.value_or(INT64_MAX);
  bool has_connected = false;
  while (true) {
    bool connected = false;
    const absl::Status status =
        remote.controller.Read(request, [&](const v1::WatchEventsResponse& response) {
          has_connected = connected = true;
          request.set_after_sequence(response.sequence());
          for (const v1::Event& event : response.events()) {
            if (!arguments.meter.empty() && event.booking().meter_id() != arguments.meter) continue;
            Print(remote, event);
            if (--left == 0) return false;
          }
          return std::cout.good();
        });
    if (!has_connected || !(absl::IsUnavailable(status) || absl::IsResourceExhausted(status)))
      return status;
    if (connected)
      std::cerr << "gridlevel: the connection broke; resuming when the controller is back\n";
    absl::SleepFor(absl::Milliseconds(250));
  }
}

}  // namespace gridlevel::cli
