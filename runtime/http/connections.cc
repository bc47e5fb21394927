#include "runtime/http/connections.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/eventfd.h>

#include <ranges>

#include "absl/strings/match.h"
#include "runtime/tls/server_context.h"

namespace gridlevel {
namespace {

using SteadyClock = std::chrono::steady_clock;

constexpr int kOwnWorkers = 2;  // A pair of Prometheus servers may scrape at once.
constexpr int kSharedWorkers = 16;
constexpr int kPostWorkers = 2;  // They only decode, and wait for no answer.
// At most an eighth of the descriptors, which is half of what the gRPC port leaves free.
constexpr int kMaxConnections = 256;
// Room for the cookies that a browser sends to every port of a host.
constexpr size_t kMaxHeadBytes = 64 << 10;
// What slow writers and slow readers may each keep in memory, all together.
constexpr size_t kMaxBufferedBytes = 64 << 20;
// A client sends its head in one go, but a small device's handshake or a long body takes a while.
constexpr auto kHeadTime = std::chrono::seconds(5);
constexpr auto kSlowRequestTime = std::chrono::seconds(30);
// The response may have to wait for a zone.
constexpr auto kResponseTime = std::chrono::seconds(60);
constexpr auto kDrainTime = std::chrono::seconds(2);
// In a crowd, a client keeps its place at least this long, since it may only be busy. Newcomers
// wait in the kernel's queue meanwhile.
constexpr auto kGrace = std::chrono::milliseconds(250);
constexpr auto kGraceForCalls = std::chrono::seconds(1);
// How often deadlines are checked, and how long to wait for a descriptor to become free.
constexpr int kTickMs = 100;

void Wake(const Descriptor& event) { eventfd_write(event.number(), 1); }

}  // namespace

HttpConnections::HttpConnections(Listener listener, const TlsFiles* tls, Handlers handlers)
    : listener_(std::move(listener)),
      tls_(tls),
      handlers_(std::move(handlers)),
      max_connections_(static_cast<size_t>(std::clamp(DescriptorLimit() / 8, 1, kMaxConnections))),
      wake_(std::make_shared<Descriptor>(eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC))) {
  // A client that has sent nothing yet then takes no place.
  const int seconds = kHeadTime.count();
  for (const Descriptor& socket : listener_.sockets)
    setsockopt(socket.number(), IPPROTO_TCP, TCP_DEFER_ACCEPT, &seconds, sizeof seconds);
  threads_.emplace_back([this] { Transfer(); });
  for (int i = 0; i < kOwnWorkers; ++i) threads_.emplace_back([this] { Work(own_); });
  for (int i = 0; i < kSharedWorkers; ++i) threads_.emplace_back([this] { Work(shared_); });
  for (int i = 0; i < kPostWorkers && handlers_.posts != nullptr; ++i)
    threads_.emplace_back([this] { Work(posts_); });
}

HttpConnections::~HttpConnections() {
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  for (Queue* queue : {&own_, &shared_, &posts_}) queue->work_available.NotifyAll();
  Wake(*wake_);
  for (std::thread& thread : threads_) thread.join();
}

void HttpConnections::Transfer() {
  while (!stopping_) {
    WaitForSockets();

    for (Connection& connection : connections_) {
      if (connection.exchange->stage == Stage::kReading) Read(connection);
      if (connection.exchange->stage == Stage::kWriting) Write(connection);
      if (connection.exchange->stage == Stage::kDraining) Drain(connection);
    }
    DropFinished();
    for (const Descriptor& listening : listener_.sockets) AcceptFrom(listening);
  }
}

void HttpConnections::WaitForSockets() const {
  std::vector<pollfd> watched = {{wake_->number(), POLLIN}};
  if (HasRoom()) {
    for (const Descriptor& socket : listener_.sockets) watched.push_back({socket.number(), POLLIN});
  }
  for (const Connection& connection : connections_) {
    const Stage stage = connection.exchange->stage;
    const int socket = connection.transport.descriptor();
    if (stage == Stage::kReading || stage == Stage::kDraining) watched.push_back({socket, POLLIN});
    if (stage == Stage::kWriting) watched.push_back({socket, POLLOUT});
  }
  poll(watched.data(), watched.size(), kTickMs);
  eventfd_t wakes = 0;
  eventfd_read(wake_->number(), &wakes);
}

void HttpConnections::AcceptFrom(const Descriptor& listening) {
  if (!HasRoom()) return;
  absl::StatusOr<Descriptor> socket = Accept(listening);
  if (!socket.ok()) {
    // The connection is still queued, so polling at once would spin.
    std::this_thread::sleep_for(std::chrono::milliseconds(kTickMs));
    return;
  }
  if (!socket->is_open()) return;
  if (tls_ != nullptr && tls_->texts() != tls_texts_) {
    tls_texts_ = tls_->texts();
    tls_context_ = MakeServerContext(*tls_texts_);
  }
  if (connections_.size() >= max_connections_) connections_.erase(FindDispensable());
  connections_.push_back({Transport(*std::move(socket), tls_context_)});
}

// The oldest that can make way for a newcomer, which may be a probe. A call that is being carried
// out cannot, since its client would not learn the outcome.
std::list<HttpConnections::Connection>::const_iterator HttpConnections::FindDispensable() const {
  const auto now = SteadyClock::now();
  const auto is_past_grace = [now](const Connection& connection) {
    const bool may_call = connection.is_post || connection.transport.is_tls();
    return now - connection.opened > (may_call ? kGraceForCalls : kGrace);
  };
  const auto slowest = std::ranges::find_if(connections_, [&](const Connection& connection) {
    const Stage stage = connection.exchange->stage;
    const bool waits_for_client =
        stage == Stage::kReading || stage == Stage::kDraining || connection.sent > 0;
    return waits_for_client && is_past_grace(connection);
  });
  if (slowest != connections_.end()) return slowest;
  return std::ranges::find_if(connections_, [&](const Connection& connection) {
    return !connection.is_post && is_past_grace(connection);
  });
}

bool HttpConnections::HasRoom() const {
  return connections_.size() < max_connections_ || FindDispensable() != connections_.end();
}

void HttpConnections::DropFinished() {
  size_t newer_bytes_in = 0;
  size_t newer_bytes_out = 0;
  for (Connection& connection : std::views::reverse(connections_)) {
    Exchange& exchange = *connection.exchange;
    const Stage stage = exchange.stage;
    if (stage == Stage::kWriting) {
      if (newer_bytes_out > kMaxBufferedBytes) exchange.stage = Stage::kOver;
      newer_bytes_out += exchange.response.size();
    } else {
      if (stage == Stage::kReading && newer_bytes_in > kMaxBufferedBytes)
        exchange.stage = Stage::kOver;
      newer_bytes_in += connection.received;
    }
  }
  connections_.remove_if([](const Connection& connection) {
    return connection.exchange->stage == Stage::kOver || IsOverdue(connection);
  });
}

bool HttpConnections::IsOverdue(const Connection& connection) {
  if (connection.exchange->stage != Stage::kReading)
    return SteadyClock::now() > connection.deadline;
  const bool may_be_slow = connection.transport.is_tls() || connection.post_reader != nullptr;
  return SteadyClock::now() - connection.opened > (may_be_slow ? kSlowRequestTime : kHeadTime);
}

void HttpConnections::Read(Connection& connection) {
  Exchange& exchange = *connection.exchange;
  const size_t before = exchange.request.size();
  if (!connection.transport.Receive(exchange.request)) return BeginDraining(connection);
  const bool wants_missing_tls =
      connection.received == 0 && exchange.request.starts_with(kTlsHandshakeRecord);
  if (before > kMaxHeadBytes || wants_missing_tls) {
    exchange.stage = Stage::kOver;
    return;
  }
  if (exchange.request.size() == before) return;
  connection.received += exchange.request.size() - before;
  if (connection.post_reader != nullptr) return ReadPostBody(connection);
  connection.is_post = handlers_.posts != nullptr && exchange.request.starts_with("POST ");
  const bool has_head = absl::StrContains(exchange.request, "\n\r\n");
  if (connection.is_post && (has_head || absl::StrContains(exchange.request, "\n\n")))
    return ReadPostHead(connection);
  if (!has_head) return;

  const Lane lane = handlers_.lane(exchange.request);
  if (lane != Lane::kInstant) return Enqueue(connection, lane == Lane::kOwn ? own_ : shared_);
  connection.deadline = SteadyClock::now() + kResponseTime;
  Respond(exchange);
}

void HttpConnections::ReadPostHead(Connection& connection) {
  const PostHandler& posts = *handlers_.posts;
  Exchange& exchange = *connection.exchange;
  exchange.post.over_tls = connection.transport.is_tls();
  exchange.post.certificate_uris = connection.transport.CertificateUris();
  connection.post_reader = std::make_unique<PostReader>(kMaxHeadBytes, posts.max_body_bytes());
  const absl::Status read = connection.post_reader->ReadHead(exchange.request, exchange.post);
  if (!read.ok()) return RefusePost(posts.Failure(exchange.post, read), connection);
  if (const auto refusal = posts.Refuse(exchange.post)) return RefusePost(*refusal, connection);
  // Nothing waits to be sent, so these few bytes go at once.
  if (absl::EqualsIgnoreCase(exchange.post.Header("expect").value_or(""), "100-continue"))
    connection.transport.Send("HTTP/1.1 100 Continue\r\n\r\n");
  ReadPostBody(connection);
}

void HttpConnections::ReadPostBody(Connection& connection) {
  Exchange& exchange = *connection.exchange;
  const absl::StatusOr<bool> whole =
      connection.post_reader->ReadBody(exchange.request, exchange.post);
  if (!whole.ok())
    return RefusePost(handlers_.posts->Failure(exchange.post, whole.status()), connection);
  if (!*whole) return;
  connection.post_reader.reset();
  // A quarter of the places stay free of calls, however long those take.
  const auto calls = std::ranges::count_if(connections_, [](const Connection& other) {
    return other.is_post && other.exchange->stage == Stage::kResponding;
  });
  if (std::cmp_less(4 * calls, 3 * max_connections_)) return Enqueue(connection, posts_);
  const absl::Status full = absl::ResourceExhaustedError("too many calls are under way; try again");
  RefusePost(handlers_.posts->Failure(exchange.post, full), connection);
}

void HttpConnections::RefusePost(const HttpReply& reply, Connection& connection) {
  connection.deadline = SteadyClock::now() + kDrainTime;
  connection.exchange->response = ResponseText(reply);
  connection.exchange->stage = Stage::kWriting;
}

void HttpConnections::Enqueue(Connection& connection, Queue& queue) {
  connection.deadline = SteadyClock::now() + kResponseTime;
  connection.exchange->stage = Stage::kResponding;
  const MutexLock lock(mutex_);
  std::erase_if(queue.waiting, [](const auto& other) { return other.expired(); });
  queue.waiting.push_back(connection.exchange);
  queue.work_available.NotifyOne();
}

void HttpConnections::Write(Connection& connection) {
  Exchange& exchange = *connection.exchange;
  const std::string_view rest = std::string_view(exchange.response).substr(connection.sent);
  const std::optional<size_t> count = rest.empty() ? std::nullopt : connection.transport.Send(rest);
  if (!count) {
    exchange.stage = Stage::kOver;
    return;
  }
  connection.sent += *count;
  if (connection.sent < exchange.response.size()) return;
  if (connection.is_post) return BeginDraining(connection);
  connection.transport.FinishSending();
  exchange.stage = Stage::kOver;
}

void HttpConnections::BeginDraining(Connection& connection) {
  connection.transport.FinishSending();
  connection.deadline = SteadyClock::now() + kDrainTime;
  connection.exchange->stage = Stage::kDraining;
}

void HttpConnections::Drain(Connection& connection) {
  std::string unwanted;
  if (!connection.transport.Receive(unwanted)) connection.exchange->stage = Stage::kOver;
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
    if (&queue == &posts_) {
      AnswerPost(exchange);
    } else {
      Respond(*exchange);
      Wake(*wake_);
    }
  }
}

void HttpConnections::Respond(Exchange& exchange) const {
  exchange.response = handlers_.respond(exchange.request);
  exchange.stage = Stage::kWriting;
}

void HttpConnections::AnswerPost(const std::shared_ptr<Exchange>& exchange) const {
  const HttpPost post = std::move(exchange->post);
  handlers_.posts->Answer(post, [exchange, wake = wake_](const HttpReply& reply) {
    exchange->response = ResponseText(reply);
    exchange->stage = Stage::kWriting;
    Wake(*wake);
  });
}

}  // namespace gridlevel
