#include "server/rpc/idle_connections.h"

#include <fcntl.h>
#include <netdb.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace gridlevel {
namespace {

// A far end is HOST:PORT, with no brackets or scope, and with IPv4 always as such.
std::string FarEnd(const std::string& host, const std::string& port) {
  const bool maps_ipv4 = host.starts_with("::ffff:") && host.find('.') != std::string::npos;
  const std::string plain = maps_ipv4 ? host.substr(host.rfind(':') + 1) : host;
  return absl::StrCat(plain.substr(0, plain.find('%')), ":", port);
}

// Empty unless it is a connected socket.
std::string FarEndOf(const Descriptor& socket) {
  sockaddr_storage storage{};
  auto* address = reinterpret_cast<sockaddr*>(&storage);
  socklen_t size = sizeof storage;
  std::array<char, NI_MAXHOST> host{};
  std::array<char, NI_MAXSERV> port{};
  if (getpeername(socket.number(), address, &size) != 0 ||
      getnameinfo(address, size, host.data(), host.size(), port.data(), port.size(),
                  NI_NUMERICHOST | NI_NUMERICSERV) != 0) {
    return "";
  }
  return FarEnd(host.data(), port.data());
}

// From "ipv4:192.0.2.1:4000" or "ipv6:%5B2001:db8::1%5D:4000".
std::string FarEndOf(const std::string& peer) {
  const std::string address = absl::StrReplaceAll(peer.substr(peer.find(':') + 1),
                                                  {{"%5B", ""}, {"%5D", ""}, {"[", ""}, {"]", ""}});
  const size_t colon = address.rfind(':');
  return FarEnd(address.substr(0, colon), address.substr(colon + 1));
}

}  // namespace

void IdleConnections::Add(const Descriptor& connection) {
  const auto number = static_cast<size_t>(connection.number());
  std::string far_end = FarEndOf(connection);
  const MutexLock lock(mutex_);
  if (far_ends_.size() <= number) far_ends_.resize(number + 1);
  far_ends_[number] = std::move(far_end);
}

void IdleConnections::BeginCall(const std::string& peer) {
  const MutexLock lock(mutex_);
  ++calls_[FarEndOf(peer)];
}

void IdleConnections::EndCall(const std::string& peer) {
  const MutexLock lock(mutex_);
  const auto calls = calls_.find(FarEndOf(peer));
  if (--calls->second == 0) calls_.erase(calls);
}

bool IdleConnections::ShutDownOne() {
  const MutexLock lock(mutex_);
  for (size_t left = far_ends_.size(); left > 0; --left) {
    const size_t number = next_++ % far_ends_.size();
    std::string& far_end = far_ends_[number];
    if (far_end.empty() || calls_.contains(far_end)) continue;
    // The number may belong to another socket by now, or at any moment. A copy cannot change.
    const Descriptor copy(fcntl(static_cast<int>(number), F_DUPFD_CLOEXEC, 0));
    if (!copy.is_open() && errno != EBADF) return false;
    if (std::exchange(far_end, "") != FarEndOf(copy)) continue;
    shutdown(copy.number(), SHUT_RDWR);
    return true;
  }
  return false;
}

}  // namespace gridlevel
