#include "tests/edge/sockets.h"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <stdexcept>
#include <utility>
#include <vector>

namespace gridlevel::testing {
namespace {

constexpr timeval kLongSilence{.tv_sec = 20};

sockaddr_in Loopback(int port) {
  return {AF_INET, htons(static_cast<in_port_t>(port)), {htonl(INADDR_LOOPBACK)}};
}

Socket NewSocket() {
  Socket made(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  for (const int option : {SO_RCVTIMEO, SO_SNDTIMEO})
    setsockopt(made.descriptor(), SOL_SOCKET, option, &kLongSilence, sizeof kLongSilence);
  return made;
}

}  // namespace

Socket Socket::To(const std::string& address) {
  Socket made = NewSocket();
  const sockaddr_in target = Loopback(std::stoi(address.substr(address.rfind(':') + 1)));
  if (connect(made.descriptor(), reinterpret_cast<const sockaddr*>(&target), sizeof target) != 0)
    throw std::runtime_error("cannot connect to " + address);
  return made;
}

Socket Socket::Listening() {
  Socket made = NewSocket();
  const sockaddr_in own = Loopback(0);
  if (bind(made.descriptor(), reinterpret_cast<const sockaddr*>(&own), sizeof own) != 0 ||
      listen(made.descriptor(), SOMAXCONN) != 0) {
    throw std::runtime_error("cannot listen on loopback");
  }
  return made;
}

Socket::Socket(Socket&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

Socket::~Socket() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::string Socket::address() const {
  sockaddr_in own{};
  socklen_t size = sizeof own;
  getsockname(descriptor_, reinterpret_cast<sockaddr*>(&own), &size);
  return "127.0.0.1:" + std::to_string(ntohs(own.sin_port));
}

void Socket::Send(const std::string& bytes) const {
  send(descriptor_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

std::string Socket::Receive() const {
  std::string bytes(1 << 16, '\0');
  const ssize_t count = recv(descriptor_, bytes.data(), bytes.size(), 0);
  bytes.resize(count > 0 ? static_cast<size_t>(count) : 0);
  return bytes;
}

std::string Socket::ReceiveAll() const {
  std::string all;
  for (std::string more = Receive(); !more.empty(); more = Receive()) all += more;
  return all;
}

Link::~Link() {
  stopping_ = true;
  if (thread_.joinable()) thread_.join();
}

void Link::LeadTo(const std::string& target) {
  thread_ = std::thread([this, target] { Run(target); });
}

void Link::Run(const std::string& target) {
  // Ends 0 and 1 belong together, then 2 and 3, and so on.
  std::vector<Socket> ends;
  std::vector<pollfd> watched = {{listening_.descriptor(), POLLIN}};
  while (!stopping_) {
    if (poll(watched.data(), watched.size(), 20) <= 0) continue;
    for (size_t i = 0; i < ends.size(); ++i) {
      if (watched[i + 1].revents == 0) continue;
      const std::string bytes = ends[i].Receive();
      if (bytes.empty()) watched[i + 1].fd = -1;
      if (cut_) continue;
      const Socket& other = ends[i ^ 1];
      other.Send(bytes);
      if (bytes.empty()) shutdown(other.descriptor(), SHUT_WR);
    }
    if (watched[0].revents == 0) continue;
    ends.emplace_back(accept4(listening_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC));
    watched.push_back({ends.back().descriptor(), POLLIN});
    ends.push_back(Socket::To(target));
    watched.push_back({ends.back().descriptor(), POLLIN});
  }
}

}  // namespace gridlevel::testing
