// Operators' calls that wait or work for long. Each runs on a thread of its own, of which there is
// a bounded number, because a gRPC reaction must not block.

#ifndef GRIDLEVEL_SERVER_RPC_CALL_THREADS_H_
#define GRIDLEVEL_SERVER_RPC_CALL_THREADS_H_

#include <functional>
#include <future>
#include <thread>

#include "core/sync/mutex.h"
#include "server/rpc/zone_call.h"

namespace gridlevel {

// A call as its thread sees it.
struct BlockingCall {
  Caller caller;
  // The client has gone, its token was revoked, or the server is stopping.
  std::function<bool()> abandoned;
};

class CallThreads {
 public:
  using Context = grpc::CallbackServerContext;
  using Body = std::function<absl::Status(const BlockingCall&)>;
  // Blocks until the message is written; false if the client has gone.
  template <typename Response>
  using Write = std::function<bool(const Response&)>;

  explicit CallThreads(Backend& backend) : backend_(backend) {}
  // Waits for the threads.
  ~CallThreads();

  grpc::ServerUnaryReactor* Unary(const char* method, Context* context, Body body) {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    Run(method, context, std::move(body),
        [reactor](const grpc::Status& status) { reactor->Finish(status); });
    return reactor;
  }

  template <typename Response>
  grpc::ServerWriteReactor<Response>* Streaming(
      const char* method, Context* context,
      std::function<absl::Status(const BlockingCall&, const Write<Response>&)> body) {
    auto* reactor = new BlockingWriter<Response>();
    Run(
        method, context,
        [reactor, body = std::move(body)](const BlockingCall& call) {
          return body(call,
                      [reactor](const Response& response) { return reactor->Write(response); });
        },
        [reactor](const grpc::Status& status) { reactor->Finish(status); });
    return reactor;
  }

 private:
  template <typename Response>
  class BlockingWriter final : public grpc::ServerWriteReactor<Response> {
   public:
    bool Write(const Response& response) {
      written_ = {};
      std::future<bool> written = written_.get_future();
      this->StartWrite(&response);
      return written.get();
    }

   private:
    void OnWriteDone(bool ok) override { std::promise<bool>(std::move(written_)).set_value(ok); }
    void OnDone() override { delete this; }

    std::promise<bool> written_;
  };

  void Run(const char* method, Context* context, Body body,
           std::function<void(const grpc::Status&)> finish);

  Backend& backend_;
  Mutex mutex_;
  CondVar thread_ended_;
  int running_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_RPC_CALL_THREADS_H_
