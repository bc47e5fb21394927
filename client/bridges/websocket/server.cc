#include "client/bridges/websocket/server.h"

#include <deque>

#include "absl/strings/str_cat.h"
#include "client/bridges/websocket/connection.h"
#include "runtime/log/log.h"
#include "runtime/net/listener.h"
#include "runtime/tls/server_context.h"

namespace gridlevel::websocket {
namespace {

using Acceptor = asio::basic_socket_acceptor<asio::ip::tcp, asio::io_context::executor_type>;

constexpr absl::Duration kSweepPeriod = absl::Milliseconds(250);

asio::ip::tcp ProtocolOf(const Descriptor& socket) {
  int family = 0;
  socklen_t size = sizeof family;
  getsockopt(socket.number(), SOL_SOCKET, SO_DOMAIN, &family, &size);
  return family == AF_INET6 ? asio::ip::tcp::v6() : asio::ip::tcp::v4();
}

class BeastServer final : public Server {
 public:
  BeastServer(bridge::Loop& loop, Listener listener, const TlsFiles* tls, const Limits& limits,
              Doorkeeper doorkeeper)
      : port_(listener.port), tls_(tls), limits_(limits), doorkeeper_(std::move(doorkeeper)) {
    for (Descriptor& socket : listener.sockets) {
      const asio::ip::tcp protocol = ProtocolOf(socket);
      Accept(acceptors_.emplace_back(loop.context().get_executor(), protocol, socket.Release()));
    }
    loop.Every(kSweepPeriod, [this] {
      DropSlowHandshakes();
      for (Acceptor* acceptor : std::exchange(resting_, {})) Accept(*acceptor);
    });
  }

  int port() const override { return port_; }

 private:
  struct Pending {
    std::weak_ptr<PendingSocket> socket;
    absl::Duration deadline;  // An uptime.
  };

  void Accept(Acceptor& acceptor) {
    acceptor.async_accept([this, &acceptor](const beast::error_code& error, TcpSocket socket) {
      const bool failed_before = std::exchange(failing_, error.failed());
      if (!error) {
        Open(std::move(socket));
        return Accept(acceptor);
      }
      // Out of descriptors, it would fail again at once.
      resting_.push_back(&acceptor);
      if (!failed_before)
        Log(LogLevel::kError, "cannot accept a connection", {{"cause", error.message()}});
    });
  }

  void Open(TcpSocket socket) {
    beast::error_code ignored;
    socket.set_option(asio::ip::tcp::no_delay(true), ignored);
    if (tls_ == nullptr)
      return Start(
          std::make_shared<Connection<TcpSocket>>(limits_, doorkeeper_, std::move(socket)));
    if (auto texts = tls_->texts(); texts != tls_texts_) {
      tls_texts_ = std::move(texts);
      tls_context_.emplace(MakeServerContext(*tls_texts_).release());
    }
    Start(std::make_shared<Connection<TlsSocket>>(limits_, doorkeeper_, std::move(socket),
                                                  *tls_context_));
  }

  template <typename Stream>
  void Start(const std::shared_ptr<Connection<Stream>>& connection) {
    pending_.push_back({connection, bridge::Uptime() + limits_.handshake_time});
    connection->Start();
    DropSlowHandshakes();
  }

  void DropSlowHandshakes() {
    for (; !pending_.empty(); pending_.pop_front()) {
      const std::shared_ptr<PendingSocket> oldest = pending_.front().socket.lock();
      if (oldest == nullptr || !oldest->is_shaking_hands()) continue;
      if (pending_.size() <= limits_.handshakes && bridge::Uptime() < pending_.front().deadline)
        break;
      oldest->Close();
    }
  }

  const int port_;
  const TlsFiles* const tls_;
  const Limits limits_;
  const Doorkeeper doorkeeper_;
  std::shared_ptr<const TlsTexts> tls_texts_;
  std::optional<asio::ssl::context> tls_context_;
  std::list<Acceptor> acceptors_;
  std::vector<Acceptor*> resting_;
  bool failing_ = false;
  std::deque<Pending> pending_;  // Oldest first.
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Listen(bridge::Loop& loop, const Address& address,
                                                       const TlsFiles* tls, const Limits& limits,
                                                       Doorkeeper doorkeeper) {
  absl::StatusOr<Listener> listener = Listener::Open(address);
  if (!listener.ok()) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", address.ToString(), ": ", listener.status().message()));
  }
  return std::make_unique<BeastServer>(loop, *std::move(listener), tls, limits,
                                       std::move(doorkeeper));
}

}  // namespace gridlevel::websocket
