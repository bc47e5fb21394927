#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "gridlevel/v1/operator.grpc.pb.h"
#include "proto/convert.h"
#include "runtime/log/log.h"
#include "server/engine/solving.h"
#include "server/rpc/administration.h"
#include "server/rpc/services.h"
#include "server/zone/cancelling.h"
#include "server/zone/site_views.h"
#include "server/zone/views.h"

namespace gridlevel {
namespace {

using Context = grpc::CallbackServerContext;
using Reactor = grpc::ServerUnaryReactor;
using Stub = v1::OperatorService::Stub;

constexpr absl::Duration kPollInterval = absl::Milliseconds(100);

absl::StatusOr<Notes> EditSeries(const v1::SetSeriesRequest& request, Zone& zone) {
  GRIDLEVEL_TRY_ASSIGN(const SeriesKind kind, FromProto(request.kind()));
  SeriesEdit edit{.keep_rest = request.keep_rest()};
  if (request.has_repetition()) edit.repetition = FromProto(request.repetition());
  if (request.has_begin() || request.has_end()) edit.range.emplace();
  if (request.has_begin()) edit.range->begin = FromProto(request.begin());
  if (request.has_end()) {
    edit.range->end = FromProto(request.end());
    if (edit.range->end == absl::InfiniteFuture())
      return absl::InvalidArgumentError("end is not a valid time");
  }
  return zone.SetSeries({kind, request.circuit(), request.source()}, FromProto(request.points()),
                        edit);
}

// Fills in the response of a call that changes the zone's site.
absl::Status ChangeSite(LiveZone& live, absl::FunctionRef<absl::StatusOr<Notes>()> change,
                        auto& response) {
  const int64_t moves_before = live.zone->moves();
  GRIDLEVEL_TRY_ASSIGN(const Notes notes, change());
  response.set_moved(live.zone->moves() - moves_before);
  response.mutable_notes()->Add(notes.begin(), notes.end());
  live.Describe(response.mutable_zone());
  return absl::OkStatus();
}

class OperatorService final : public v1::OperatorService::CallbackService {
 public:
  explicit OperatorService(Backend& backend)
      : backend_(backend),
        administration_(backend),
        reoptimizer_(backend.engine, backend.metrics, backend.config.limits),
        threads_(backend) {}

  Reactor* GetZone(Context* context, const v1::GetZoneRequest* request,
                   v1::GetZoneResponse* response) override {
    return InZone("GetZone", context, request, response, [=](LiveZone& live, const Identity&) {
      live.Describe(response->mutable_zone());
      return absl::OkStatus();
    });
  }

  Reactor* UpdateZone(Context* context, const v1::UpdateZoneRequest* request,
                      v1::UpdateZoneResponse* response) override {
    return InZone("UpdateZone", context, request, response,
                  [=](LiveZone& live, const Identity& caller) {
                    GRIDLEVEL_TRY(live.zone->Configure(request->settings()));
                    Log(LogLevel::kInfo, "updating a zone",
                        {{"zone", live.zone->name()}, {"by", caller.uri}});
                    live.Describe(response->mutable_zone());
                    return absl::OkStatus();
                  });
  }

  Reactor* SetSeries(Context* context, const v1::SetSeriesRequest* request,
                     v1::SetSeriesResponse* response) override {
    return InZone("SetSeries", context, request, response, [=](LiveZone& live, const Identity&) {
      return ChangeSite(live, [&] { return EditSeries(*request, *live.zone); }, *response);
    });
  }

  Reactor* SetCircuits(Context* context, const v1::SetCircuitsRequest* request,
                       v1::SetCircuitsResponse* response) override {
    return InZone("SetCircuits", context, request, response,
                  [=](LiveZone& live, const Identity& caller) {
                    const auto change = [&] {
                      return live.zone->SetCircuits(FromProto(request->circuits()));
                    };
                    GRIDLEVEL_TRY(ChangeSite(live, change, *response));
                    Log(LogLevel::kInfo, "setting circuits",
                        {{"zone", live.zone->name()}, {"by", caller.uri}});
                    return absl::OkStatus();
                  });
  }

  Reactor* ListCircuits(Context* context, const v1::ListCircuitsRequest* request,
                        v1::ListCircuitsResponse* response) override {
    return InZone("ListCircuits", context, request, response, [=](LiveZone& live, const Identity&) {
      return gridlevel::ListCircuits(*live.zone, *request, response);
    });
  }

  Reactor* GetSeries(Context* context, const v1::GetSeriesRequest* request,
                     v1::GetSeriesResponse* response) override {
    return InZone("GetSeries", context, request, response, [=](LiveZone& live, const Identity&) {
      return gridlevel::GetSeries(*live.zone, *request, response);
    });
  }

  Reactor* ListBookings(Context* context, const v1::ListBookingsRequest* request,
                        v1::ListBookingsResponse* response) override {
    return InZone("ListBookings", context, request, response, [=](LiveZone& live, const Identity&) {
      return gridlevel::ListBookings(*live.zone, *request, response);
    });
  }

  Reactor* CancelBookings(Context* context, const v1::CancelBookingsRequest* request,
                          v1::CancelBookingsResponse* response) override {
    const auto call = std::make_shared<CancelBookingsCall>(*request, *response);
    const auto step = [=](LiveZone& live, const Identity& caller) {
      GRIDLEVEL_TRY(call->Step(*live.zone));
      if (call->has_more()) return absl::OkStatus();
      Log(LogLevel::kInfo, "cancelling bookings",
          {{"zone", live.zone->name()},
           {"count", absl::StrCat(response->cancelled())},
           {"by", caller.uri}});
      return absl::OkStatus();
    };
    return InZone("CancelBookings", context, request, response, step,
                  [call] { return call->has_more(); });
  }

  Reactor* GetLoad(Context* context, const v1::GetLoadRequest* request,
                   v1::GetLoadResponse* response) override {
    return InZone("GetLoad", context, request, response, [=](LiveZone& live, const Identity&) {
      return gridlevel::GetLoad(*live.zone, *request, response);
    });
  }

  Reactor* CreateZone(Context* context, const v1::CreateZoneRequest* request,
                      v1::CreateZoneResponse* response) override {
    return threads_.Unary("CreateZone", context, [=, this](const BlockingCall& call) {
      return administration_.CreateZone(call.caller, *request, *response);
    });
  }

  Reactor* DeleteZone(Context* context, const v1::DeleteZoneRequest* request,
                      v1::DeleteZoneResponse*) override {
    return threads_.Unary("DeleteZone", context, [=, this](const BlockingCall& call) {
      return administration_.DeleteZone(call.caller, *request);
    });
  }

  Reactor* ListZones(Context* context, const v1::ListZonesRequest* request,
                     v1::ListZonesResponse* response) override {
    return threads_.Unary("ListZones", context, [=, this](const BlockingCall& call) {
      return administration_.ListZones(call.caller, *request, *response);
    });
  }

  Reactor* AdvanceClock(Context* context, const v1::AdvanceClockRequest* request,
                        v1::AdvanceClockResponse* response) override {
    return threads_.Unary("AdvanceClock", context, [=, this](const BlockingCall& call) {
      return administration_.AdvanceClock(call.caller, *request, *response);
    });
  }

  grpc::ServerWriteReactor<v1::BackupResponse>* Backup(Context* context,
                                                       const v1::BackupRequest*) override {
    return threads_.Streaming<v1::BackupResponse>(
        "Backup", context,
        [this](const BlockingCall&, const auto& write) { return administration_.Backup(write); });
  }

  grpc::ServerWriteReactor<v1::WatchEventsResponse>* WatchEvents(
      Context* context, const v1::WatchEventsRequest* request) override {
    return threads_.Streaming<v1::WatchEventsResponse>(
        "WatchEvents", context, [=, this](const BlockingCall& call, const auto& write) {
          return AtOwner(call, *request, &Stub::WatchEvents, write,
                         [&] { return Watch(call, *request, write); });
        });
  }

  grpc::ServerWriteReactor<v1::ReoptimizeResponse>* Reoptimize(
      Context* context, const v1::ReoptimizeRequest* request) override {
    return threads_.Streaming<v1::ReoptimizeResponse>(
        "Reoptimize", context, [=, this](const BlockingCall& call, const auto& write) {
          const auto solve = [&] { return reoptimizer_.Run(*request, call.abandoned, write); };
          return request->has_jobs() ? solve()
                                     : AtOwner(call, *request, &Stub::Reoptimize, write, solve);
        });
  }

 private:
  template <typename Request>
  Reactor* InZone(const char* method, Context* context, const Request* request,
                  google::protobuf::Message* response,
                  std::function<absl::Status(LiveZone&, const Identity&)> run,
                  std::function<bool()> has_more = {}) {
    ZoneCall call{.service = v1::OperatorService::service_full_name(),
                  .method = method,
                  .context = context,
                  .zone = request->zone(),
                  .request = request,
                  .response = response};
    call.run = std::move(run);
    call.has_more = std::move(has_more);
    return Serve(backend_, std::move(call));
  }

  // Runs `here` if this server owns the request's zone, and otherwise passes the owner's stream on.
  template <typename Request, typename Response>
  absl::Status AtOwner(const BlockingCall& call, const Request& request,
                       std::unique_ptr<grpc::ClientReader<Response>> (Stub::*method)(
                           grpc::ClientContext*, const Request&),
                       const CallThreads::Write<Response>& write,
                       absl::FunctionRef<absl::Status()> here) {
    const std::string zone = ZoneOrDefault(request.zone());
    GRIDLEVEL_TRY_ASSIGN(const std::shared_ptr<const Peer> owner,
                         backend_.Route(zone, call.caller));
    if (owner == nullptr) return here();
    grpc::ClientContext context;
    SpeakFor(call.caller, *owner, context);
    Stub stub(backend_.ChannelTo(*owner));
    const auto reader = (stub.*method)(&context, request);
    const Ticker watchdog(kPollInterval, [&] {
      if (call.abandoned() || backend_.cluster.Locate(zone).value_or(nullptr) != owner)
        context.TryCancel();
    });
    for (Response response; reader->Read(&response);) {
      if (!write(response)) context.TryCancel();
    }
    return FromPeer(reader->Finish());
  }

  // Reads the journal at the watcher's own pace, so a slow one needs no queue.
  absl::Status Watch(const BlockingCall& call, const v1::WatchEventsRequest& request,
                     const CallThreads::Write<v1::WatchEventsResponse>& write) {
    const std::string zone = ZoneOrDefault(request.zone());
    std::optional<uint64_t> after;
    if (request.has_after_sequence()) after = request.after_sequence();
    for (bool first = true; !call.abandoned(); first = false) {
      if (!first && !backend_.engine.AwaitEvent(zone, *after, kPollInterval)) continue;
      v1::WatchEventsResponse response;
      GRIDLEVEL_TRY(backend_.engine.Call(
          zone, [&](LiveZone& live) { return ReadEvents(*live.zone, after, &response); }));
      after = response.sequence();
      if ((first || !response.events().empty()) && !write(response)) break;
    }
    return absl::CancelledError("the watch was abandoned");
  }

  Backend& backend_;
  Administration administration_;
  Reoptimizer reoptimizer_;
  CallThreads threads_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeOperatorService(Backend& backend) {
  return std::make_unique<OperatorService>(backend);
}

}  // namespace gridlevel
