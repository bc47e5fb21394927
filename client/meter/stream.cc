#include "client/meter/stream.h"

#include <algorithm>
#include <random>
#include <utility>

#include "absl/time/clock.h"
#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"

namespace gridlevel::meter::detail {

void Stream::Start() {
  reader_ = std::thread([this] { Run(); });
}

void Stream::Stop() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
    if (call_ != nullptr) call_->TryCancel();
  }
  stopped_.NotifyOne();
  reader_.join();
}

void Stream::Wake() {
  {
    const MutexLock lock(mutex_);
    woken_ = true;
  }
  writable_.NotifyOne();
}

void Stream::Run() {
  std::minstd_rand random(std::random_device{}());
  absl::Duration backoff = backoff_.least;
  while (true) {
    const absl::Time began = absl::Now();
    const absl::Status status = Converse();
    if (StopsWithin(absl::ZeroDuration())) break;
    const bool made_progress = party_.OnEnd(status);
    if (made_progress || (answered_ && absl::Now() - began > backoff_.most))
      backoff = backoff_.least;
    // The jitter keeps a town's meters from returning all at once.
    if (StopsWithin(backoff * std::uniform_real_distribution(0.5, 1.0)(random))) break;
    backoff = std::min(2 * backoff, backoff_.most);
  }
  party_.OnStop();
}

bool Stream::StopsWithin(absl::Duration wait) {
  const auto deadline = std::chrono::steady_clock::now() + absl::ToChronoNanoseconds(wait);
  const MutexLock lock(mutex_);
  while (!stopping_) {
    if (!stopped_.WaitUntil(mutex_, deadline)) break;
  }
  return stopping_;
}

// Runs one stream to its end, and says why it ended.
absl::Status Stream::Converse() {
  answered_ = false;
  // A fresh channel has renewed credentials, and none of gRPC's own backoff.
  const absl::StatusOr<Channel> channel = Channel::Open(endpoint_);
  if (!channel.ok()) return absl::UnavailableError(channel.status().message());
  grpc::ClientContext call;
  channel->Authorize(call);
  {
    const MutexLock lock(mutex_);
    if (stopping_) return absl::CancelledError("the stream was stopped");
    call_ = &call;
    woken_ = true;
  }
  party_.Restart();
  const auto stub = v1::MeterService::NewStub(channel->get());
  const auto stream = stub->Connect(&call);
  std::thread writer([&] {
    while (WaitForWake()) {
      while (const std::optional<v1::ConnectRequest> message = party_.TakeMessage()) {
        if (!stream->Write(*message)) return;
      }
    }
  });
  absl::Status status;
  v1::ConnectResponse response;
  while (status.ok() && stream->Read(&response)) {
    status = party_.Receive(response);
    answered_ |= status.ok();
  }
  if (!status.ok()) call.TryCancel();
  {
    const MutexLock lock(mutex_);
    call_ = nullptr;
  }
  writable_.NotifyOne();
  writer.join();
  status.Update(FromGrpc(stream->Finish()));
  return status.ok() ? absl::UnavailableError("the controller ended the stream") : status;
}

// False once the stream has ended.
bool Stream::WaitForWake() {
  const MutexLock lock(mutex_);
  while (call_ != nullptr && !woken_) writable_.Wait(mutex_);
  woken_ = false;
  return call_ != nullptr;
}

}  // namespace gridlevel::meter::detail
