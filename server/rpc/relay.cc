#include "server/rpc/relay.h"

namespace gridlevel {

std::shared_ptr<Relay> Relay::Start(Backend& backend, const Peer& peer, const Caller& caller,
                                    std::shared_ptr<Subscriber> meter) {
  std::shared_ptr<Relay> relay(new Relay());
  relay->self_ = relay;
  relay->meter_ = std::move(meter);
  relay->stub_ = v1::MeterService::NewStub(backend.ChannelTo(peer));
  SpeakFor(caller, peer, relay->context_);
  relay->stub_->async()->Connect(&relay->context_, relay.get());
  // Writes start outside of reactions, so the call is held open until the reads end.
  relay->AddHold();
  relay->StartRead(&relay->incoming_);
  relay->StartCall();
  return relay;
}

void Relay::Forward(v1::ConnectRequest request) {
  const MutexLock lock(mutex_);
  if (ended_) return;
  outgoing_.push_back(std::move(request));
  if (outgoing_.size() == 1) StartWrite(&outgoing_.front());
}

void Relay::OnWriteDone(bool ok) {
  const MutexLock lock(mutex_);
  outgoing_.pop_front();
  ended_ |= !ok;
  if (!ended_ && !outgoing_.empty()) StartWrite(&outgoing_.front());
}

void Relay::OnReadDone(bool ok) {
  if (ok) {
    meter_->Send(std::move(incoming_));
    return StartRead(&incoming_);
  }
  {
    const MutexLock lock(mutex_);
    ended_ = true;
  }
  RemoveHold();
}

void Relay::OnDone(const grpc::Status& status) {
  const std::shared_ptr<Relay> self = std::move(self_);
  std::exchange(meter_, nullptr)
      ->Close(status.ok() ? absl::UnavailableError("the zone's owner ended the stream")
                          : FromPeer(status));
}

}  // namespace gridlevel
