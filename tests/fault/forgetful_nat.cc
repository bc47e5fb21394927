#include "tests/fault/forgetful_nat.h"

#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"

namespace gridlevel::testing {
namespace {

constexpr int kPollMs = 20;

// False once either end has closed.
bool Copy(int from, int to) {
  std::array<char, 16384> bytes{};
  const ssize_t size = read(from, bytes.data(), bytes.size());
  return size > 0 && send(to, bytes.data(), size, MSG_NOSIGNAL) == size;
}

}  // namespace

ForgetfulNat::ForgetfulNat(const Postgres& postgres, absl::Duration memory)
    : database_socket_(postgres.socket_directory() + ".s.PGSQL.5432"),
      memory_(memory),
      listener_(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  if (bind(listener_, generic, size) != 0 || listen(listener_, SOMAXCONN) != 0 ||
      getsockname(listener_, generic, &size) != 0) {
    throw std::runtime_error("cannot listen on loopback");
  }
  port_ = ntohs(address.sin_port);
  acceptor_ = std::thread([this] { Accept(); });
}

ForgetfulNat::~ForgetfulNat() {
  stopping_ = true;
  acceptor_.join();
  close(listener_);
}

std::string ForgetfulNat::url() const {
  return absl::StrCat("postgresql://postgres@127.0.0.1:", port_, "/postgres");
}

void ForgetfulNat::Accept() {
  std::vector<std::jthread> flows;
  while (!stopping_) {
    pollfd waiting{listener_, POLLIN, 0};
    if (poll(&waiting, 1, kPollMs) <= 0) continue;
    const int client = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC);
    if (client >= 0) flows.emplace_back([this, client] { Carry(client); });
  }
}

void ForgetfulNat::Carry(int client) {
  const int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
  sockaddr_un address{.sun_family = AF_UNIX};
  database_socket_.copy(address.sun_path, sizeof address.sun_path - 1);
  bool open = connect(server, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0;
  absl::Time last_used = absl::Now();
  while (open && !stopping_ && absl::Now() - last_used < memory_) {
    std::array<pollfd, 2> ends = {{{client, POLLIN, 0}, {server, POLLIN, 0}}};
    if (poll(ends.data(), ends.size(), kPollMs) <= 0) continue;
    open = ends[0].revents != 0 ? Copy(client, server) : Copy(server, client);
    last_used = absl::Now();
  }
  if (open) ++forgotten_flows_;
  while (open && !stopping_) absl::SleepFor(absl::Milliseconds(kPollMs));
  close(client);
  close(server);
}

}  // namespace gridlevel::testing
