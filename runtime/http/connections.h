// The HTTP port's connections, each of which carries one request. One thread moves all their bytes
// and never waits for a client, so slow or idle clients hold up nobody. Only a whole request gets
// a worker.

#ifndef GRIDLEVEL_RUNTIME_HTTP_CONNECTIONS_H_
#define GRIDLEVEL_RUNTIME_HTTP_CONNECTIONS_H_

#include <atomic>
#include <chrono>
#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "core/sync/mutex.h"
#include "runtime/http/post_reader.h"
#include "runtime/http/transport.h"
#include "runtime/net/listener.h"
#include "runtime/tls/tls_files.h"

namespace gridlevel {

class HttpConnections {
 public:
  enum class Lane {
    kInstant,  // The response takes no waiting, and needs no worker.
    kOwn,      // It has workers of its own, so it never queues behind the others.
    kShared,
  };

  struct Handlers {
    // Both are given a request's line and headers.
    std::function<Lane(std::string_view)> lane;
    std::function<std::string(std::string_view)> respond;
    const PostHandler* posts = nullptr;  // If set, it gets each POST in place of those two.
  };

  // `tls` may be null.
  HttpConnections(Listener listener, const TlsFiles* tls, Handlers handlers);
  // Waits for the responses that workers are making, but for no client.
  ~HttpConnections();

 private:
  enum class Stage {
    kReading,
    kResponding,
    kWriting,
    // Closing with bytes unread resets the connection, and the client may lose the response, or the
    // alert of a failed handshake.
    kDraining,
    kOver,
  };

  // A worker has it in kResponding, and otherwise the transferring thread.
  struct Exchange {
    std::atomic<Stage> stage = Stage::kReading;
    std::string request;  // Of a POST, only what is yet to be parsed.
    HttpPost post;
    std::string response;
  };

  struct Connection {
    Transport transport;
    std::chrono::steady_clock::time_point opened = std::chrono::steady_clock::now();
    std::shared_ptr<Exchange> exchange = std::make_shared<Exchange>();
    std::unique_ptr<PostReader> post_reader;  // From a POST's head until its body is whole.
    bool is_post = false;
    size_t received = 0;
    size_t sent = 0;
    std::chrono::steady_clock::time_point deadline;  // Once the request has been read.
  };

  struct Queue {
    CondVar work_available;
    std::deque<std::weak_ptr<Exchange>> waiting ABSL_GUARDED_BY(&HttpConnections::mutex_);
  };

  void Transfer();
  void WaitForSockets() const;
  void AcceptFrom(const Descriptor& listening);
  std::list<Connection>::const_iterator FindDispensable() const;
  bool HasRoom() const;
  void DropFinished();
  static bool IsOverdue(const Connection& connection);

  void Read(Connection& connection);
  void ReadPostHead(Connection& connection);
  void ReadPostBody(Connection& connection);
  static void RefusePost(const HttpReply& reply, Connection& connection);
  void Enqueue(Connection& connection, Queue& queue);
  static void Write(Connection& connection);
  static void BeginDraining(Connection& connection);
  static void Drain(Connection& connection);

  void Work(Queue& queue);
  void Respond(Exchange& exchange) const;
  void AnswerPost(const std::shared_ptr<Exchange>& exchange) const;

  const Listener listener_;
  const TlsFiles* const tls_;
  const Handlers handlers_;
  const size_t max_connections_;
  const std::shared_ptr<const Descriptor> wake_;  // A POST may be answered after the port's end.
  std::atomic<bool> stopping_ = false;

  // Only the transferring thread uses these.
  std::list<Connection> connections_;  // Oldest first.
  std::shared_ptr<const TlsTexts> tls_texts_;
  std::shared_ptr<ssl_ctx_st> tls_context_;

  Mutex mutex_;
  Queue own_;
  Queue shared_;
  Queue posts_;
  std::vector<std::thread> threads_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_HTTP_CONNECTIONS_H_
