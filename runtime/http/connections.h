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
#include "runtime/net/listener.h"

namespace gridlevel {

class HttpConnections {
 public:
  enum class Lane {
    kInstant,  // The response takes no waiting, and needs no worker.
    kOwn,      // It has workers of its own, so it never queues behind the others.
    kShared,
  };

  // Both are given a request's line and headers.
  struct Handlers {
    std::function<Lane(std::string_view)> lane;
    std::function<std::string(std::string_view)> respond;
  };

  HttpConnections(Listener listener, Handlers handlers);
  // Waits for the responses that are being made, but for no client.
  ~HttpConnections();

 private:
  enum class Stage { kReading, kResponding, kWriting, kOver };

  // A worker has the two strings in kResponding, and otherwise the transferring thread has them.
  struct Exchange {
    std::atomic<Stage> stage = Stage::kReading;
    std::string request;
    std::string response;
  };

  struct Connection {
    Descriptor socket;
    std::chrono::steady_clock::time_point deadline;
    std::shared_ptr<Exchange> exchange = std::make_shared<Exchange>();
    size_t sent = 0;
  };

  struct Queue {
    CondVar work_available;
    std::deque<std::weak_ptr<Exchange>> waiting ABSL_GUARDED_BY(&HttpConnections::mutex_);
  };

  void Transfer();
  void WaitForSockets() const;
  void AcceptFrom(const Descriptor& listening);
  void DropOne();
  void DropFinished();
  void Read(Connection& connection);
  static void Write(Connection& connection);
  void Work(Queue& queue);
  void Respond(Exchange& exchange) const;
  void Wake() const;

  const Listener listener_;
  const Handlers handlers_;
  const size_t max_connections_;
  const Descriptor wake_;
  std::list<Connection> connections_;  // Oldest first. Only the transferring thread uses it.
  std::atomic<bool> stopping_ = false;

  Mutex mutex_;
  Queue own_;
  Queue shared_;
  std::vector<std::thread> threads_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_HTTP_CONNECTIONS_H_
