#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/sync/mutex.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "server/rpc/meter_stream.h"
#include "server/rpc/services.h"
#include "server/rpc/stream_shares.h"
#include "server/rpc/zone_call.h"
#include "server/zone/views.h"

namespace gridlevel {
namespace {

using Context = grpc::CallbackServerContext;
using StreamReactor = grpc::ServerBidiReactor<v1::ConnectRequest, v1::ConnectResponse>;

class RefusedStream final : public StreamReactor {
 public:
  explicit RefusedStream(const grpc::Status& status) { Finish(status); }
  void OnDone() override { delete this; }
};

class MeterService final : public v1::MeterService::CallbackService {
 public:
  explicit MeterService(Backend& backend) : backend_(backend) {}

  StreamReactor* Connect(Context* context) override {
    absl::StatusOr<Caller> caller = backend_.Identify(*context);
    const MutexLock lock(mutex_);
    if (caller.ok() && std::cmp_greater_equal(streams_.size(), backend_.config.limits.streams)) {
      backend_.refusing_streams = true;
      caller = absl::ResourceExhaustedError(
          absl::StrCat("the server has reached its limit of ", streams_.size(), " streams"));
    }
    if (caller.ok()) {
      const absl::Status counted = shares_.Open(caller->identity, backend_.config.limits);
      if (!counted.ok()) caller = counted;
    }
    if (!caller.ok())
      return new RefusedStream(CallRecord(backend_.metrics, "Connect").End(caller.status()));
    const std::string peer = context->peer();
    backend_.idle_connections.BeginCall(peer);
    const auto forget = [this, peer, identity = caller->identity](MeterStream* done) {
      backend_.idle_connections.EndCall(peer);
      Forget(done, identity);
    };
    const std::shared_ptr<MeterStream> stream =
        MeterStream::Start(backend_, context, *std::move(caller), forget);
    streams_.emplace(stream.get(), stream);
    backend_.metrics.SetOpenStreams(std::ssize(streams_));
    return stream.get();
  }

  grpc::ServerUnaryReactor* Submit(Context* context, const v1::SubmitRequest* request,
                                   v1::SubmitResponse* response) override {
    v1::Command command;
    *command.mutable_submit() = request->submission();
    return Carry("Submit", context, request, response, std::move(command));
  }

  grpc::ServerUnaryReactor* Cancel(Context* context, const v1::CancelRequest* request,
                                   v1::CancelResponse* response) override {
    v1::Command command;
    *command.mutable_cancel() = request->cancellation();
    return Carry("Cancel", context, request, response, std::move(command));
  }

  grpc::ServerUnaryReactor* ReportStart(Context* context, const v1::ReportStartRequest* request,
                                        v1::ReportStartResponse* response) override {
    v1::Command command;
    *command.mutable_report_start() = request->report();
    return Carry("ReportStart", context, request, response, std::move(command));
  }

  grpc::ServerUnaryReactor* ReportEnd(Context* context, const v1::ReportEndRequest* request,
                                      v1::ReportEndResponse* response) override {
    v1::Command command;
    *command.mutable_report_end() = request->report();
    return Carry("ReportEnd", context, request, response, std::move(command));
  }

  grpc::ServerUnaryReactor* ReportReadings(Context* context,
                                           const v1::ReportReadingsRequest* request,
                                           v1::ReportReadingsResponse* response) override {
    v1::Command command;
    *command.mutable_report_readings() = request->report();
    return Carry("ReportReadings", context, request, response, std::move(command));
  }

  grpc::ServerUnaryReactor* GetBookings(Context* context, const v1::GetBookingsRequest* request,
                                        v1::GetBookingsResponse* response) override {
    return Serve(
        backend_,
        {v1::MeterService::service_full_name(), "GetBookings", context, request->zone(), request,
         response, true, [=](LiveZone& live, const Identity& caller) {
           if (!caller.MaySpeakFor(live.zone->name(), request->meter_id())) {
             return absl::PermissionDeniedError(caller.uri + " may not speak for this meter");
           }
           live.feed.CountWork(kWorkPerCommand);
           return gridlevel::GetBookings(*live.zone, *request, response);
         }});
  }

 private:
  template <typename Request, typename Response>
  grpc::ServerUnaryReactor* Carry(const char* method, Context* context, const Request* request,
                                  Response* response, v1::Command action) {
    const auto command = std::make_shared<const v1::Command>(std::move(action));
    return Serve(backend_, {v1::MeterService::service_full_name(), method, context, request->zone(),
                            request, response, true,
                            [=](LiveZone& live, const Identity& caller) {
                              live.feed.Execute(*command, caller, *response->mutable_answer());
                              return absl::OkStatus();
                            },
                            [=](const absl::Status& unrouted) {
                              Reject(*command, *ReasonFor(unrouted),
                                     std::string(unrouted.message()), response->mutable_answer());
                            },
                            command.get()});
  }

  void Forget(MeterStream* stream, const Identity& identity) {
    const MutexLock lock(mutex_);
    streams_.erase(stream);
    shares_.Close(identity);
    backend_.refusing_streams = false;
    backend_.metrics.SetOpenStreams(std::ssize(streams_));
  }

  void InspectStreams() {
    std::vector<std::shared_ptr<MeterStream>> streams;
    {
      const MutexLock lock(mutex_);
      streams.reserve(streams_.size());
      for (const auto& [address, stream] : streams_) streams.push_back(stream);
    }
    for (const std::shared_ptr<MeterStream>& stream : streams) {
      if (backend_.stopping) stream->Close(absl::UnavailableError("the server is stopping"));
      stream->Inspect();
    }
  }

  Backend& backend_;
  Mutex mutex_;
  absl::flat_hash_map<MeterStream*, std::shared_ptr<MeterStream>> streams_ ABSL_GUARDED_BY(mutex_);
  StreamShares shares_ ABSL_GUARDED_BY(mutex_);
  Ticker inspector_{absl::Milliseconds(250), [this] { InspectStreams(); }};
};

}  // namespace

std::unique_ptr<grpc::Service> MakeMeterService(Backend& backend) {
  return std::make_unique<MeterService>(backend);
}

}  // namespace gridlevel
