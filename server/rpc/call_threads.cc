#include "server/rpc/call_threads.h"

#include "absl/strings/str_cat.h"

namespace gridlevel {
namespace {

constexpr int kMaxThreads = 256;

}  // namespace

CallThreads::~CallThreads() {
  const MutexLock lock(mutex_);
  while (running_ > 0) thread_ended_.Wait(mutex_);
}

void CallThreads::Run(const char* method, Context* context, Body body,
                      std::function<void(const grpc::Status&)> finish) {
  const CallRecord record(backend_.metrics, method);
  absl::StatusOr<Caller> caller = IdentifyOperator(backend_, *context);
  if (caller.ok()) {
    const MutexLock lock(mutex_);
    if (running_ < kMaxThreads) {
      ++running_;
    } else {
      caller = absl::ResourceExhaustedError(absl::StrCat("the server has reached its limit of ",
                                                         kMaxThreads, " long operator calls"));
    }
  }
  if (!caller.ok()) return finish(record.End(caller.status()));

  std::thread([this, context, record, caller = *std::move(caller), body = std::move(body),
               finish = std::move(finish)] {
    const std::string peer = context->peer();
    backend_.idle_connections.BeginCall(peer);
    absl::Status status =
        body({caller, [&] {
                return context->IsCancelled() || backend_.stopping || !backend_.StillValid(caller);
              }});
    if (absl::IsCancelled(status) && backend_.stopping)
      status = absl::UnavailableError("the server is stopping");
    finish(record.End(status));
    backend_.idle_connections.EndCall(peer);
    const MutexLock lock(mutex_);
    --running_;
    thread_ended_.NotifyAll();
  }).detach();
}

}  // namespace gridlevel
