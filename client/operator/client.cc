#include "client/operator/client.h"

#include "absl/time/clock.h"
#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "gridlevel/v1/operator.grpc.pb.h"

namespace gridlevel {
namespace {

using MeterStub = v1::MeterService::Stub;
using OperatorStub = v1::OperatorService::Stub;

// Long enough to advance the clock of a large zone by weeks.
constexpr absl::Duration kCallTimeout = absl::Minutes(5);

}  // namespace

struct OperatorClient::Stubs {
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Call(Stub& stub,
                                grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&,
                                                             Response*),
                                const Request& request) const {
    grpc::ClientContext context;
    channel.Authorize(context);
    context.set_deadline(absl::ToChronoTime(absl::Now() + timeout));
    Response response;
    const grpc::Status status = (stub.*method)(&context, request, &response);
    if (!status.ok()) return FromGrpc(status);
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
    return wanted ? FromGrpc(status) : absl::OkStatus();
  }

  Channel channel;
  absl::Duration timeout = kCallTimeout;
  std::unique_ptr<MeterStub> meter = v1::MeterService::NewStub(channel.get());
  std::unique_ptr<OperatorStub> operators = v1::OperatorService::NewStub(channel.get());
};

absl::StatusOr<OperatorClient> OperatorClient::Open(const Endpoint& endpoint) {
  const absl::StatusOr<Channel> channel = Channel::Open(endpoint);
  if (!channel.ok()) return channel.status();
  return OperatorClient(std::make_shared<Stubs>(Stubs{*channel}));
}

OperatorClient OperatorClient::WithTimeout(absl::Duration timeout) const {
  return OperatorClient(std::make_shared<Stubs>(Stubs{stubs_->channel, timeout}));
}

absl::StatusOr<v1::SubmitResponse> OperatorClient::Call(const v1::SubmitRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::Submit, request);
}

absl::StatusOr<v1::CancelResponse> OperatorClient::Call(const v1::CancelRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::Cancel, request);
}

absl::StatusOr<v1::ReportStartResponse> OperatorClient::Call(
    const v1::ReportStartRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::ReportStart, request);
}

absl::StatusOr<v1::ReportEndResponse> OperatorClient::Call(
    const v1::ReportEndRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::ReportEnd, request);
}

absl::StatusOr<v1::ReportReadingsResponse> OperatorClient::Call(
    const v1::ReportReadingsRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::ReportReadings, request);
}

absl::StatusOr<v1::GetBookingsResponse> OperatorClient::Call(
    const v1::GetBookingsRequest& request) const {
  return stubs_->Call(*stubs_->meter, &MeterStub::GetBookings, request);
}

absl::StatusOr<v1::CreateZoneResponse> OperatorClient::Call(
    const v1::CreateZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::CreateZone, request);
}

absl::StatusOr<v1::GetZoneResponse> OperatorClient::Call(const v1::GetZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::GetZone, request);
}

absl::StatusOr<v1::ListZonesResponse> OperatorClient::Call(
    const v1::ListZonesRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::ListZones, request);
}

absl::StatusOr<v1::UpdateZoneResponse> OperatorClient::Call(
    const v1::UpdateZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::UpdateZone, request);
}

absl::StatusOr<v1::DeleteZoneResponse> OperatorClient::Call(
    const v1::DeleteZoneRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::DeleteZone, request);
}

absl::StatusOr<v1::SetSeriesResponse> OperatorClient::Call(
    const v1::SetSeriesRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::SetSeries, request);
}

absl::StatusOr<v1::GetSeriesResponse> OperatorClient::Call(
    const v1::GetSeriesRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::GetSeries, request);
}

absl::StatusOr<v1::SetCircuitsResponse> OperatorClient::Call(
    const v1::SetCircuitsRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::SetCircuits, request);
}

absl::StatusOr<v1::ListCircuitsResponse> OperatorClient::Call(
    const v1::ListCircuitsRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::ListCircuits, request);
}

absl::StatusOr<v1::ListBookingsResponse> OperatorClient::Call(
    const v1::ListBookingsRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::ListBookings, request);
}

absl::StatusOr<v1::CancelBookingsResponse> OperatorClient::Call(
    const v1::CancelBookingsRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::CancelBookings, request);
}

absl::StatusOr<v1::GetLoadResponse> OperatorClient::Call(const v1::GetLoadRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::GetLoad, request);
}

absl::StatusOr<v1::AdvanceClockResponse> OperatorClient::Call(
    const v1::AdvanceClockRequest& request) const {
  return stubs_->Call(*stubs_->operators, &OperatorStub::AdvanceClock, request);
}

absl::Status OperatorClient::Read(const v1::WatchEventsRequest& request,
                                  const Reader<v1::WatchEventsResponse>& reader) const {
  return stubs_->Read(&OperatorStub::WatchEvents, request, reader);
}

absl::Status OperatorClient::Read(const v1::ReoptimizeRequest& request,
                                  const Reader<v1::ReoptimizeResponse>& reader) const {
  return stubs_->Read(&OperatorStub::Reoptimize, request, reader);
}

absl::Status OperatorClient::Read(const v1::BackupRequest& request,
                                  const Reader<v1::BackupResponse>& reader) const {
  return stubs_->Read(&OperatorStub::Backup, request, reader);
}

absl::StatusOr<v1::Zone> OperatorClient::GetZone(const std::string& name) const {
  v1::GetZoneRequest request;
  request.set_zone(name);
  const auto response = Call(request);
  if (!response.ok()) return response.status();
  return response->zone();
}

absl::Status OperatorClient::ListBookings(v1::ListBookingsRequest request,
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

}  // namespace gridlevel
