#include "runtime/net/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cerrno>
#include <memory>
#include <set>
#include <string>
#include <system_error>

namespace gridlevel {
namespace {

absl::Status Failure(int error) {
  return absl::UnavailableError(std::generic_category().message(error));
}

void SetOption(const Descriptor& socket, int level, int option, int value) {
  setsockopt(socket.number(), level, option, &value, sizeof value);
}

in_port_t& PortOf(sockaddr& address) {
  if (address.sa_family == AF_INET6) return reinterpret_cast<sockaddr_in6&>(address).sin6_port;
  return reinterpret_cast<sockaddr_in&>(address).sin_port;
}

// Adds a socket on the listener's port, or on a free one if that is 0. Returns errno, or 0.
int ListenOn(addrinfo& address, Listener& listener) {
  Descriptor socket(::socket(address.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket.is_open()) return errno;
  // Not SO_REUSEPORT, which would let two controllers share a port unnoticed.
  SetOption(socket, SOL_SOCKET, SO_REUSEADDR, 1);
  if (address.ai_family == AF_INET6) SetOption(socket, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  PortOf(*address.ai_addr) = htons(static_cast<in_port_t>(listener.port));
  // The kernel cuts the queue's length down to net.core.somaxconn.
  if (bind(socket.number(), address.ai_addr, address.ai_addrlen) != 0 ||
      listen(socket.number(), INT_MAX) != 0 ||
      getsockname(socket.number(), address.ai_addr, &address.ai_addrlen) != 0) {
    return errno;
  }
  listener.port = ntohs(PortOf(*address.ai_addr));
  listener.sockets.push_back(std::move(socket));
  return 0;
}

}  // namespace

absl::StatusOr<Listener> Listener::Open(const Address& address) {
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(address.host.c_str(), nullptr, &hints, &found) != 0)
    return absl::UnavailableError("the address cannot be resolved");
  const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> owner(found, freeaddrinfo);

  Listener listener{.port = address.port};
  std::set<std::string> seen;  // /etc/hosts may give an address twice.
  int error = 0;
  for (addrinfo* each = found; each != nullptr; each = each->ai_next) {
    if (!seen.emplace(reinterpret_cast<const char*>(each->ai_addr), each->ai_addrlen).second)
      continue;
    error = ListenOn(*each, listener);
    // "localhost" stands for ::1 even on a host without IPv6.
    if (error != 0 && error != EADDRNOTAVAIL && error != EAFNOSUPPORT) return Failure(error);
  }
  if (listener.sockets.empty()) return Failure(error);
  return listener;
}

absl::StatusOr<Descriptor> Accept(const Descriptor& listening) {
  Descriptor socket(accept4(listening.number(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
  if (socket.is_open()) {
    SetOption(socket, IPPROTO_TCP, TCP_NODELAY, 1);
  } else if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM) {
    return Failure(errno);
  }
  return socket;
}

}  // namespace gridlevel
