#include "runtime/http/connections.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <ranges>

namespace gridlevel {
namespace {

using SteadyClock = std::chrono::steady_clock;

constexpr int kOwnWorkers = 2;  // A pair of Prometheus servers may scrape at once.
constexpr int kSharedWorkers = 16;
// At most an eighth of the descriptors, which is half of what the gRPC port leaves free.
constexpr int kMaxConnections = 256;
// Room for the cookies that a browser sends to every port of a host.
constexpr size_t kMaxRequestBytes = 64 << 10;
// What slow readers may keep in memory, all together.
constexpr size_t kMaxResponseBytes = 64 << 20;
// A client sends its request in one go. The response may have to wait for a zone.
constexpr auto kRequestTime = std::chrono::seconds(5);
constexpr auto kResponseTime = std::chrono::seconds(60);
// How often deadlines are checked, and how long to wait for a descriptor to become free.
constexpr int kTickMs = 100;

bool WouldBlock() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

HttpConnections::HttpConnections(Listener listener, Handlers handlers)
    : listener_(std::move(listener)),
      handlers_(std::move(handlers)),
      max_connections_(static_cast<size_t>(std::clamp(DescriptorLimit() / 8, 1, kMaxConnections))),
      wake_(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)) {
  threads_.emplace_back([this] { Transfer(); });
  for (int i = 0; i < kOwnWorkers; ++i) threads_.emplace_back([this] { Work(own_); });
  for (int i = 0; i < kSharedWorkers; ++i) threads_.emplace_back([this] { Work(shared_); });
}

HttpConnections::~HttpConnections() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  own_.work_available.NotifyAll();
  shared_.work_available.NotifyAll();
  Wake();
  for (std::thread& thread : threads_) thread.join();
}

void HttpConnections::Transfer() {
  while (!stopping_) {
    WaitForSockets();
    for (const Descriptor& listening : listener_.sockets) AcceptFrom(listening);
    for (Connection& connection : connections_) {
      if (connection.exchange->stage == Stage::kReading) Read(connection);
      if (connection.exchange->stage == Stage::kWriting) Write(connection);
    }
    DropFinished();
  }
}

void HttpConnections::WaitForSockets() const {
  std::vector<pollfd> watched = {{wake_.number(), POLLIN}};
  for (const Descriptor& socket : listener_.sockets) watched.push_back({socket.number(), POLLIN});
  for (const Connection& connection : connections_) {
    const Stage stage = connection.exchange->stage;
    if (stage == Stage::kReading) watched.push_back({connection.socket.number(), POLLIN});
    if (stage == Stage::kWriting) watched.push_back({connection.socket.number(), POLLOUT});
  }
  poll(watched.data(), watched.size(), kTickMs);
  eventfd_t wakes = 0;
  eventfd_read(wake_.number(), &wakes);
}

void HttpConnections::AcceptFrom(const Descriptor& listening) {
  absl::StatusOr<Descriptor> socket = Accept(listening);
  if (!socket.ok()) {
    // The connection is still queued, so polling at once would spin.
    std::this_thread::sleep_for(std::chrono::milliseconds(kTickMs));
    return;
  }
  if (!socket->is_open()) return;
  if (connections_.size() >= max_connections_) DropOne();
  connections_.push_back({*std::move(socket), SteadyClock::now() + kRequestTime});
}

// The newcomer may be a probe, so it always gets a place: that of the client that has taken
// longest over its request, or else that of the oldest.
void HttpConnections::DropOne() {
  const auto slowest = std::ranges::find_if(connections_, [](const Connection& connection) {
    return connection.exchange->stage == Stage::kReading;
  });
  connections_.erase(slowest != connections_.end() ? slowest : connections_.begin());
}

void HttpConnections::DropFinished() {
  size_t newer_bytes = 0;
  for (Connection& connection : std::views::reverse(connections_)) {
    Exchange& exchange = *connection.exchange;
    if (exchange.stage != Stage::kWriting) continue;
    if (newer_bytes > kMaxResponseBytes) exchange.stage = Stage::kOver;
    newer_bytes += exchange.response.size();
  }
  connections_.remove_if([now = SteadyClock::now()](const Connection& connection) {
    return connection.exchange->stage == Stage::kOver || now > connection.deadline;
  });
}

void HttpConnections::Read(Connection& connection) {
  Exchange& exchange = *connection.exchange;
  std::array<char, 8192> buffer;
  const ssize_t count = recv(connection.socket.number(), buffer.data(), buffer.size(), 0);
  if (count < 0 && WouldBlock()) return;
  if (count <= 0 || exchange.request.size() > kMaxRequestBytes) {
    exchange.stage = Stage::kOver;
    return;
  }
  exchange.request.append(buffer.data(), static_cast<size_t>(count));
  if (exchange.request.find("\n\r\n") == std::string::npos) return;

  connection.deadline = SteadyClock::now() + kResponseTime;
  exchange.stage = Stage::kResponding;
  const Lane lane = handlers_.lane(exchange.request);
  if (lane == Lane::kInstant) return Respond(exchange);
  Queue& queue = lane == Lane::kOwn ? own_ : shared_;
  const MutexLock lock(mutex_);
  std::erase_if(queue.waiting, [](const auto& other) { return other.expired(); });
  queue.waiting.push_back(connection.exchange);
  queue.work_available.NotifyOne();
}

void HttpConnections::Write(Connection& connection) {
  Exchange& exchange = *connection.exchange;
  const std::string_view rest = std::string_view(exchange.response).substr(connection.sent);
  const ssize_t count = send(connection.socket.number(), rest.data(), rest.size(), MSG_NOSIGNAL);
  if (count < 0 && WouldBlock()) return;
  if (count > 0) connection.sent += static_cast<size_t>(count);
  if (count <= 0 || connection.sent == exchange.response.size()) exchange.stage = Stage::kOver;
}

void HttpConnections::Work(Queue& queue) {
  while (true) {
    MutexLock lock(mutex_);
    while (!stopping_ && queue.waiting.empty()) queue.work_available.Wait(mutex_);
    if (stopping_) return;
    const std::shared_ptr<Exchange> exchange = queue.waiting.front().lock();
    queue.waiting.pop_front();
    lock.Unlock();
    if (exchange == nullptr) continue;
    Respond(*exchange);
    Wake();
  }
}

void HttpConnections::Respond(Exchange& exchange) const {
  exchange.response = handlers_.respond(exchange.request);
  exchange.stage = Stage::kWriting;
}

void HttpConnections::Wake() const { eventfd_write(wake_.number(), 1); }

}  // namespace gridlevel
