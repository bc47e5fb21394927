#include "server/rpc/meter_stream.h"

#include "absl/strings/str_cat.h"
#include "server/rpc/zone_call.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

constexpr int64_t kMaxUnanswered = 4096;
// A stage that waits for its zone takes about 100 bytes, so reading also pauses above this many.
constexpr int64_t kQueuedStagesToPause = 100'000;
// Reading pauses above the first. Above the second, which one slot of a large concentrator can
// reach, the stream is cut off however fast it reads.
constexpr int64_t kQueuedUpdatesToPause = 4096;
constexpr int64_t kMaxQueuedUpdates = 4'000'000;
constexpr auto kMaxWriteStall = std::chrono::seconds(10);

}  // namespace

MeterStream::MeterStream(Backend& backend, grpc::CallbackServerContext* context, Caller caller,
                         std::function<void(MeterStream*)> on_done)
    : backend_(backend),
      context_(context),
      caller_(std::move(caller)),
      record_(backend.metrics, "Connect"),
      on_done_(std::move(on_done)) {}

std::shared_ptr<MeterStream> MeterStream::Start(Backend& backend,
                                                grpc::CallbackServerContext* context, Caller caller,
                                                std::function<void(MeterStream*)> on_done) {
  std::shared_ptr<MeterStream> stream(
      new MeterStream(backend, context, std::move(caller), std::move(on_done)));
  const MutexLock lock(stream->mutex_);
  stream->self_ = stream;
  stream->ProceedLocked();
  return stream;
}

void MeterStream::OnReadDone(bool ok) {
  if (ok && !incoming_.commands().empty()) Dispatch(std::move(incoming_));
  const MutexLock lock(mutex_);
  reading_ = false;
  half_closed_ = !ok;
  ProceedLocked();
}

void MeterStream::Dispatch(v1::ConnectRequest request) {
  const bool too_large = request.commands_size() > kMaxBatch;
  const std::string count = too_large ? absl::StrCat(request.commands_size()) : "";
  if (too_large) request.mutable_commands()->DeleteSubrange(1, request.commands_size() - 1);
  const std::string zone = ZoneOrDefault(request.zone());
  const auto owner = backend_.Route(zone, caller_);
  std::shared_ptr<Relay> relay;
  {
    const MutexLock lock(mutex_);
    if (owner.ok() && owners_.try_emplace(zone, *owner).first->second != *owner && !closing_) {
      closing_ = absl::UnavailableError("the zone has moved to another replica; connect again");
    }
    if (closing_) return;
    unanswered_ += request.commands_size();
    if (owner.ok() && *owner != nullptr && !too_large) {
      std::shared_ptr<Relay>& known = relays_[owner->get()];
      if (known == nullptr) known = Relay::Start(backend_, **owner, caller_, self_);
      relay = known;
    }
  }
  if (too_large) {
    RejectAll(request, Reason::kBatchTooLarge,
              absl::StrCat("the message has ", count, " commands and the limit is ", kMaxBatch,
                           "; none was carried out"));
  } else if (const std::optional<Reason> reason = ReasonFor(owner.status())) {
    RejectAll(request, *reason, std::string(owner.status().message()));
  } else if (!owner.ok()) {
    Close(owner.status());
  } else if (relay != nullptr) {
    relay->Forward(std::move(request));
  } else {
    PostToZone(zone, std::move(request));
  }
}

void MeterStream::PostToZone(const std::string& zone, v1::ConnectRequest request) {
  const int commands = request.commands_size();
  // Fixed for the stream's life, so that its commands keep their order.
  if (!sender_) sender_ = SenderOf(caller_.identity, request.commands(0));
  int stages = 0;
  for (const v1::Command& command : request.commands()) stages += StagesIn(command);
  CountQueuedStages(stages);
  const auto next = std::make_shared<int>(0);
  auto run = [self = self_, request = std::move(request), next,
              received = SteadyClock::now()](LiveZone& live) {
    // The client resends what was not answered, and these must not run after what follows that.
    if (self->drops_commands_) {
      *next = request.commands_size();
      return;
    }
    *next = live.feed.Execute(request, *next, self->caller_.identity, self, received);
  };
  const auto done = [self = self_, stages](const absl::Status& committed) {
    if (!committed.ok()) self->Close(committed);
    self->CountQueuedStages(-stages);
  };
  backend_.engine.Post(zone, {.run = std::move(run),
                              .done = done,
                              .commands = commands + stages / kStagesPerQueuedCommand,
                              .sender = *sender_,
                              .has_more = [next, commands] { return *next < commands; }});
}

void MeterStream::CountQueuedStages(int64_t change) {
  if (change == 0) return;
  const MutexLock lock(mutex_);
  queued_stages_ += change;
  if (change < 0) ProceedLocked();
}

void MeterStream::RejectAll(const v1::ConnectRequest& request, Reason reason,
                            const std::string& message) {
  v1::ConnectResponse response;
  const std::string zone = ZoneOrDefault(request.zone());
  if (!CheckId("", zone)) response.set_zone(zone);
  for (const v1::Command& command : request.commands()) {
    Reject(command, reason, message, response.add_updates()->mutable_answer());
  }
  backend_.metrics.RecordUnrouted(reason, request.commands_size());
  Send(std::move(response));
}

void MeterStream::Send(v1::ConnectResponse response) {
  const auto answers = std::ranges::count_if(response.updates(), &v1::Update::has_answer);
  const MutexLock lock(mutex_);
  if (closing_) return;
  unanswered_ -= answers;
  queued_updates_ += response.updates_size();
  outgoing_.push_back(std::move(response));
  if (queued_updates_ > kMaxQueuedUpdates) CutOffLocked();
  ProceedLocked();
}

void MeterStream::Close(const absl::Status& why) {
  const MutexLock lock(mutex_);
  if (!closing_) closing_ = why;
  ProceedLocked();
}

void MeterStream::Inspect() {
  if (!backend_.StillValid(caller_))
    Close(absl::UnauthenticatedError("the bearer token was revoked"));
  std::vector<std::pair<std::string, std::shared_ptr<const Peer>>> relayed;
  {
    const MutexLock lock(mutex_);
    if (writing_ && SteadyClock::now() - write_began_ > kMaxWriteStall) CutOffLocked();
    if (!relays_.empty()) relayed.assign(owners_.begin(), owners_.end());
  }
  for (const auto& [zone, owner] : relayed) {
    if (backend_.cluster.Locate(zone).value_or(nullptr) == owner) continue;
    Close(absl::UnavailableError("the zone has moved to another replica; connect again"));
  }
}

void MeterStream::CutOffLocked() {
  if (finished_ || std::exchange(cut_off_, true)) return;
  closing_ = absl::ResourceExhaustedError("the client stopped reading");
  backend_.metrics.RecordStreamCutOff();
  // A status cannot pass a blocked write; only cancelling frees it.
  context_->TryCancel();
}

void MeterStream::OnWriteDone(bool ok) {
  v1::ConnectResponse written;  // Freed after the lock is.
  const MutexLock lock(mutex_);
  writing_ = false;
  written.Swap(&outgoing_.front());
  outgoing_.pop_front();
  queued_updates_ -= written.updates_size();
  if (!ok) {
    outgoing_.clear();
    if (!closing_) closing_ = absl::CancelledError("the client has gone");
  }
  ProceedLocked();
}

void MeterStream::OnCancel() { Close(absl::CancelledError("the client has gone")); }

void MeterStream::ProceedLocked() {
  if (finished_) return;
  if (!writing_ && !outgoing_.empty()) {
    writing_ = true;
    write_began_ = SteadyClock::now();
    StartWrite(&outgoing_.front());
  }
  if (half_closed_ && unanswered_ == 0 && !closing_) closing_ = absl::OkStatus();
  if (closing_) {
    drops_commands_ = true;
    if (writing_) return;
    finished_ = true;
    Finish(record_.End(*closing_));
  } else if (!reading_ && !half_closed_ && unanswered_ < kMaxUnanswered &&
             queued_updates_ < kQueuedUpdatesToPause && queued_stages_ < kQueuedStagesToPause) {
    reading_ = true;
    StartRead(&incoming_);
  }
}

void MeterStream::OnDone() {
  MutexLock lock(mutex_);
  const std::shared_ptr<MeterStream> self = std::move(self_);
  const auto owners = std::exchange(owners_, {});
  const auto relays = std::exchange(relays_, {});
  lock.Unlock();
  for (const auto& [peer, relay] : relays) relay->Cancel();
  for (const auto& [zone, owner] : owners) {
    if (owner != nullptr) continue;
    backend_.engine.Post(zone,
                         {.run = [self](LiveZone& live) { live.feed.Unsubscribe(self.get()); },
                          .sender = sender_.value_or(0)});
  }
  on_done_(this);
}

}  // namespace gridlevel
