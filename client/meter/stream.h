// A meter's stream to a controller, opened again with jittered backoff whenever it breaks. What
// travels on it is the business of its Party.
//
// Thread-safe. One thread connects and reads, and each stream has a second one that writes.

#ifndef GRIDLEVEL_CLIENT_METER_STREAM_H_
#define GRIDLEVEL_CLIENT_METER_STREAM_H_

#include <optional>
#include <thread>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "client/meter/endpoint.h"
#include "core/sync/mutex.h"
#include "gridlevel/v1/meter.pb.h"

namespace grpc {
class ClientContext;
}

namespace gridlevel::meter::detail {

class Stream {
 public:
  // All but TakeMessage() are called on the reading thread.
  class Party {
   public:
    virtual ~Party() = default;

    // A new stream begins.
    virtual void Restart() = 0;
    // Nothing if there is none to send. Call Wake() when that changes.
    virtual std::optional<v1::ConnectRequest> TakeMessage() = 0;
    // An error ends the stream.
    virtual absl::Status Receive(v1::ConnectResponse& response) = 0;
    // A stream has ended, or could not begin. Returns whether it got anything done.
    virtual bool OnEnd(const absl::Status& why) = 0;
    // No further stream will begin.
    virtual void OnStop() {}
  };

  // The wait between attempts doubles from the first to the second.
  struct Backoff {
    absl::Duration least;
    absl::Duration most;
  };

  Stream(Endpoint endpoint, Backoff backoff, Party& party)
      : endpoint_(std::move(endpoint)), backoff_(backoff), party_(party) {}

  void Start();
  // Returns once the party is called no more.
  void Stop();
  void Wake();

 private:
  void Run();
  bool StopsWithin(absl::Duration wait);
  absl::Status Converse();
  bool WaitForWake();

  const Endpoint endpoint_;
  const Backoff backoff_;
  Party& party_;
  std::thread reader_;
  bool answered_ = false;  // On the current stream. Only for the reading thread.

  Mutex mutex_;
  CondVar writable_;
  CondVar stopped_;
  grpc::ClientContext* call_ ABSL_GUARDED_BY(mutex_) = nullptr;
  bool woken_ ABSL_GUARDED_BY(mutex_) = false;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace gridlevel::meter::detail

#endif  // GRIDLEVEL_CLIENT_METER_STREAM_H_
