#include "server/rpc/acceptor.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel {
namespace {

// Left to storage, HTTP and the files that are read again, but at most a quarter of the limit.
constexpr int kReservedDescriptors = 512;
// Allowed beyond max-streams, for operators, replicas and the process's files. A connection takes
// most of a stream's memory, and keeps it when its stream is refused.
constexpr int kSpareConnections = 1000;
// How soon room is noticed after connections were turned away.
constexpr int kRecheckMs = 100;
// gRPC closes a connection that is shut down in well under a millisecond, unless it is busy.
constexpr auto kClosingPoll = std::chrono::microseconds(200);
constexpr int kPollsPerClosing = 250;
// Another thread may take the descriptor that is freed.
constexpr int kClosingsPerNewcomer = 4;

}  // namespace

Acceptor::Acceptor(Listener listener, int64_t max_streams, IdleConnections& idle,
                   std::function<void(Descriptor)> serve)
    : listener_(std::move(listener)),
      max_streams_(max_streams),
      idle_(idle),
      serve_(std::move(serve)),
      thread_([this] { Run(); }) {}

Acceptor::~Acceptor() {
  stopping_ = true;
  // This wakes the thread.
  for (const Descriptor& socket : listener_.sockets) shutdown(socket.number(), SHUT_RDWR);
  thread_.join();
}

absl::Status Acceptor::Accepting() const {
  const MutexLock lock(mutex_);
  return accepting_;
}

void Acceptor::Run() {
  std::vector<pollfd> watched;
  watched.reserve(listener_.sockets.size());
  for (const Descriptor& socket : listener_.sockets) watched.push_back({socket.number(), POLLIN});
  while (!stopping_) {
    absl::Status status;
    if (poll(watched.data(), watched.size(), kRecheckMs) > 0) {
      for (size_t i = 0; i < watched.size(); ++i) {
        if (watched[i].revents != 0) status.Update(AcceptFrom(listener_.sockets[i]));
      }
    } else if (!Accepting().ok()) {
      status = MakeRoom();
    }
    const MutexLock lock(mutex_);
    accepting_ = status;
  }
}

absl::Status Acceptor::AcceptFrom(const Descriptor& listening) {
  const absl::Status room = MakeRoom();
  absl::StatusOr<Descriptor> connection = Accept(listening);
  if (!connection.ok()) {
    // The connection is still queued, so polling at once would spin.
    std::this_thread::sleep_for(std::chrono::milliseconds(kRecheckMs));
    return absl::UnavailableError(
        absl::StrCat("cannot accept connections: ", connection.status().message()));
  }
  if (!connection->is_open()) return absl::OkStatus();
  GRIDLEVEL_TRY(room);
  idle_.Add(*connection);
  serve_(*std::move(connection));
  return absl::OkStatus();
}

absl::Status Acceptor::MakeRoom() {
  absl::Status room = CheckRoom();
  for (int i = 0; i < kClosingsPerNewcomer && !room.ok() && idle_.ShutDownOne(); ++i) {
    for (int polls = 0; polls < kPollsPerClosing && !room.ok(); ++polls) {
      std::this_thread::sleep_for(kClosingPoll);
      room = CheckRoom();
    }
  }
  return room;
}

// A new descriptor gets the lowest free number, so at least that many are in use.
absl::Status Acceptor::CheckRoom() const {
  const Descriptor newest(fcntl(listener_.sockets.front().number(), F_DUPFD_CLOEXEC, 0));
  const int limit = DescriptorLimit();
  if (!newest.is_open() || newest.number() >= limit - std::min(kReservedDescriptors, limit / 4)) {
    return absl::UnavailableError(absl::StrCat("refusing connections near the limit of ", limit,
                                               " open files; raise it (ulimit -n)"));
  }
  if (newest.number() - kSpareConnections >= max_streams_) {
    return absl::UnavailableError(absl::StrCat("refusing connections at ", kSpareConnections,
                                               " more than max-streams, which is ", max_streams_));
  }
  return absl::OkStatus();
}

}  // namespace gridlevel
