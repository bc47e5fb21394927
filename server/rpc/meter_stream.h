// One meter's, or one concentrator's, stream. Thread-safe.
//
// It reads on while few commands wait for answers and little waits to be written, so a fast sender
// is slowed by flow control. One that stops reading is cut off, and never holds up a zone.

#ifndef GRIDLEVEL_SERVER_RPC_METER_STREAM_H_
#define GRIDLEVEL_SERVER_RPC_METER_STREAM_H_

#include <atomic>
#include <deque>
#include <map>
#include <memory>

#include "core/sync/mutex.h"
#include "server/rpc/backend.h"
#include "server/rpc/relay.h"

namespace gridlevel {

class MeterStream final : public grpc::ServerBidiReactor<v1::ConnectRequest, v1::ConnectResponse>,
                          public Subscriber {
 public:
  // The stream keeps itself alive until gRPC is done with it, and then calls `on_done`.
  static std::shared_ptr<MeterStream> Start(Backend& backend, grpc::CallbackServerContext* context,
                                            Caller caller,
                                            std::function<void(MeterStream*)> on_done);

  void Send(v1::ConnectResponse response) override;
  void Close(const absl::Status& why) override;

  // Ends the stream if it has stalled, its token was revoked, or a relayed zone has a new owner.
  void Inspect();

 private:
  using SteadyClock = std::chrono::steady_clock;

  MeterStream(Backend& backend, grpc::CallbackServerContext* context, Caller caller,
              std::function<void(MeterStream*)> on_done);

  void OnReadDone(bool ok) override;
  void OnWriteDone(bool ok) override;
  void OnCancel() override;
  void OnDone() override;

  void Dispatch(v1::ConnectRequest request);
  void PostToZone(const std::string& zone, v1::ConnectRequest request);
  void CountQueuedStages(int64_t change);
  void RejectAll(const v1::ConnectRequest& request, Reason reason, const std::string& message);
  void CutOffLocked() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Starts whatever can start now: a read, a write, or the end.
  void ProceedLocked() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Backend& backend_;
  grpc::CallbackServerContext* const context_;
  const Caller caller_;
  const CallRecord record_;
  const std::function<void(MeterStream*)> on_done_;
  // These need no lock: gRPC has one read in flight at most, and ends it before OnDone().
  std::shared_ptr<MeterStream> self_;
  v1::ConnectRequest incoming_;
  std::optional<size_t> sender_;

  // Follows `closing_`. The zone reads it, and must not wait for the lock, which is held over
  // writes.
  std::atomic<bool> drops_commands_ = false;

  Mutex mutex_;
  // The zones used so far, and who served them. A stream never follows a zone to a new owner, since
  // it could miss events: it ends, and the meter resumes.
  std::map<std::string, std::shared_ptr<const Peer>> owners_ ABSL_GUARDED_BY(mutex_);
  std::map<const Peer*, std::shared_ptr<Relay>> relays_ ABSL_GUARDED_BY(mutex_);
  // The first is being written, if any is.
  std::deque<v1::ConnectResponse> outgoing_ ABSL_GUARDED_BY(mutex_);
  int64_t queued_updates_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t unanswered_ ABSL_GUARDED_BY(mutex_) = 0;
  int64_t queued_stages_ ABSL_GUARDED_BY(mutex_) = 0;
  SteadyClock::time_point write_began_ ABSL_GUARDED_BY(mutex_);
  bool reading_ ABSL_GUARDED_BY(mutex_) = false;
  bool writing_ ABSL_GUARDED_BY(mutex_) = false;
  bool half_closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::optional<absl::Status> closing_ ABSL_GUARDED_BY(mutex_);
  bool cut_off_ ABSL_GUARDED_BY(mutex_) = false;
  bool finished_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_METER_STREAM_H_
