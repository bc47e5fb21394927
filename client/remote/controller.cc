#include "client/remote/controller.h"

#include <grpc/support/log.h>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "gridlevel/v1/operator.grpc.pb.h"

namespace gridlevel {
namespace {

using MeterStub = v1::MeterService::Stub;
using OperatorStub = v1::OperatorService::Stub;

// Long enough to advance the clock of a large zone by weeks.
constexpr std::chrono::minutes kCallTimeout(5);

}  // namespace

struct Controller::Stubs {
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Call(Stub& stub,
                                grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                             Response*),
                                const Request& request) const {
    grpc::ClientContext context;
    channel.Authorize(context);
    context.set_deadline(std::chrono::system_clock::now() + kCallTimeout);
    Response response;
    const grpc::Status status = (stub.*method)(&context, request, &response);
    if (!status.ok()) return ExplainFailure(FromGrpc(status), endpoint);
    return response;
  }

  template <typename Method, typename Request, typename Response>
  absl::Status Read(Method method, const Request& request, const Reader<Response>& reader) const {
    grpc::ClientContext context;
    channel.Authorize(context);
    const auto stream = (*operators.*method)(&context, request);
    bool wanted = true;
    for (Response response; wanted && stream->Read(&response);) wanted = reader(response);
    if (!wanted) context.TryCancel();
    const grpc::Status status = stream->Finish();
    return wanted ? ExplainFailure(FromGrpc(status), endpoint) : absl::OkStatus();
  }

  Endpoint endpoint;
  Channel channel;
  std::unique_ptr<MeterStub> meter = v1::MeterService::NewStub(channel.get());
  std::unique_ptr<OperatorStub> operators = v1::OperatorService::NewStub(channel.get());
};

absl::StatusOr<Controller> Controller::Open(const Endpoint& endpoint) {
  const absl::StatusOr<Channel> channel = Channel::Open(endpoint);
  if (!channel.ok()) return channel.status();
  Controller controller;
  controller.stubs_ = std::make_shared<Stubs>(Stubs{endpoint, *channel});
  return controller;
}

absl::StatusOr<v1::SubmitResponse> Controller::Call(const v1::SubmitRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::Submit, request);
}

absl::StatusOr<v1::CancelResponse> Controller::Call(const v1::CancelRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::Cancel, request);
}

absl::StatusOr<v1::ReportStartResponse> Controller::Call(
    const v1::ReportStartRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::ReportStart, request);
}

absl::StatusOr<v1::GetBookingsResponse> Controller::Call(
    const v1::GetBookingsRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::GetBookings, request);
}

absl::StatusOr<v1::CreateZoneResponse> Controller::Call(
    const v1::CreateZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::CreateZone, request);
}

absl::StatusOr<v1::GetZoneResponse> Controller::Call(const v1::GetZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::GetZone, request);
}

absl::StatusOr<v1::ListZonesResponse> Controller::Call(const v1::ListZonesRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::ListZones, request);
}

absl::StatusOr<v1::UpdateZoneResponse> Controller::Call(
    const v1::UpdateZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::UpdateZone, request);
}

absl::StatusOr<v1::DeleteZoneResponse> Controller::Call(
    const v1::DeleteZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::DeleteZone, request);
}

absl::StatusOr<v1::SetSeriesResponse> Controller::Call(const v1::SetSeriesRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::SetSeries, request);
}

absl::StatusOr<v1::GetSeriesResponse> Controller::Call(const v1::GetSeriesRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::GetSeries, request);
}

absl::StatusOr<v1::ListBookingsResponse> Controller::Call(
    const v1::ListBookingsRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::ListBookings, request);
}

absl::StatusOr<v1::GetLoadResponse> Controller::Call(const v1::GetLoadRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::GetLoad, request);
}

absl::StatusOr<v1::AdvanceClockResponse> Controller::Call(
    const v1::AdvanceClockRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::AdvanceClock, request);
}

absl::Status Controller::Read(const v1::WatchEventsRequest& request,
                              const Reader<v1::WatchEventsResponse>& reader) const {
  return stubs_->Read(&OperatorStub::WatchEvents, request, reader);
}

absl::Status Controller::Read(const v1::ReoptimizeRequest& request,
                              const Reader<v1::ReoptimizeResponse>& reader) const {
  return stubs_->Read(&OperatorStub::Reoptimize, request, reader);
}

absl::Status Controller::Read(const v1::BackupRequest& request,
                              const Reader<v1::BackupResponse>& reader) const {
  return stubs_->Read(&OperatorStub::Backup, request, reader);
}

absl::StatusOr<v1::Zone> Controller::GetZone(const std::string& name) const {
  v1::GetZoneRequest request;
  request.set_zone(name);
  const auto response = Call(request);
  if (!response.ok()) return response.status();
  return response->zone();
}

absl::Status Controller::ListBookings(v1::ListBookingsRequest request,
                                      const Reader<v1::Booking>& reader) const {
  do {
    const auto page = Call(request);
    if (!page.ok()) return page.status();
    for (const v1::Booking& booking : page->bookings()) {
      if (!reader(booking)) return absl::OkStatus();
    }
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  return absl::OkStatus();
}

void SilenceGrpcLog() {
  if (std::getenv("GRPC_VERBOSITY") == nullptr) gpr_set_log_function([](gpr_log_func_args*) {});
}

absl::Status ExplainFailure(const absl::Status& status, const Endpoint& endpoint) {
  const auto says = [&](const char* words) { return absl::StrContains(status.message(), words); };
  const auto reworded = [&](const auto&... parts) {
    return absl::Status(status.code(), absl::StrCat(parts...));
  };
  const std::string& address = endpoint.address;
  if (absl::IsUnauthenticated(status)) {
    return reworded(status.message(),
                    " (credentials come from --token-file, $GRIDLEVEL_TOKEN, or --cert and --key)");
  }
  if (absl::IsUnimplemented(status)) {
    return reworded(address, " is not a gridlevel controller, or is of an older release");
  }
  if (absl::IsDeadlineExceeded(status)) return reworded("no answer from ", address, " in time");
  if (!absl::IsUnavailable(status)) return status;
  if (says("Connection refused")) {
    return reworded("no controller listens at ", address,
                    "; start gridleveld, or name another with --server");
  }
  if (says("DNS resolution failed")) return reworded("cannot find the host of ", address);
  if (says("andshake") || says("Peer name")) {
    return reworded("the TLS handshake with ", address,
                    " failed; check the host's name, --ca, --cert and --key");
  }
  if (says("failed to connect") &&
      (says("Socket closed") || says("reset by peer") || says("http1"))) {
    return reworded(address,
                    " hung up; check that it is the gRPC port, and whether it needs TLS "
                    "(--ca) or a certificate (--cert, --key)");
  }
  return reworded("the controller at ", address, " is unavailable: ", status.message());
}

}  // namespace gridlevel
