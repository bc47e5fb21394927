// One client of a websocket::Server, from its first byte to its last. Only server.cc includes it.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_CONNECTION_H_
#define GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_CONNECTION_H_

#include <algorithm>
#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>
#include <boost/beast/websocket/ssl.hpp>
#include <list>
#include <type_traits>

#include "client/bridges/common/uptime.h"
#include "client/bridges/websocket/server.h"

namespace gridlevel::websocket {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;

using TcpSocket = asio::basic_stream_socket<asio::ip::tcp, asio::io_context::executor_type>;
using TlsSocket = asio::ssl::stream<TcpSocket>;

class PendingSocket : public Socket {
 public:
  virtual bool is_shaking_hands() const = 0;
};

template <typename Stream>
class Connection final : public PendingSocket,
                         public std::enable_shared_from_this<Connection<Stream>> {
 public:
  template <typename... Tls>
  Connection(const Limits& limits, const Server::Doorkeeper& doorkeeper, TcpSocket socket,
             Tls&... tls)
      : limits_(limits),
        doorkeeper_(doorkeeper),
        pause_(socket.get_executor()),
        stream_(std::move(socket), tls...) {}

  void Start() {
    beast::error_code ignored;
    opening_->peer =
        beast::get_lowest_layer(stream_).remote_endpoint(ignored).address().to_string();
    if constexpr (kIsTls) {
      stream_.next_layer().async_handshake(asio::ssl::stream_base::server,
                                           Then(&Connection::ReadRequest));
    } else {
      ReadRequest();
    }
  }

  bool is_shaking_hands() const override { return opening_ != nullptr && !closed_; }

  void Send(std::string text) override {
    if (closed_) return;
    outbox_.push_back(std::move(text));
    if (outbox_.size() == 1) Write();
  }

  void Close() override {
    closed_ = true;
    beast::error_code ignored;
    beast::get_lowest_layer(stream_).close(ignored);
    pause_.cancel();
  }

 private:
  static constexpr bool kIsTls = std::is_same_v<Stream, TlsSocket>;
  // A client that does not read its answers is not read either.
  static constexpr size_t kMaxUnsent = 8;
  static constexpr size_t kKeptBufferBytes = 2048;

  struct Opening {
    std::string peer;
    beast::flat_buffer buffer;
    http::request_parser<http::empty_body> parser;  // Its limit on the header is 8 KiB.
    http::response<http::string_body> refusal;
    Verdict verdict;
  };

  // Each operation has a handler of this one type, which keeps Beast's templates few.
  struct Next {
    void operator()(const beast::error_code& error, size_t /*bytes*/ = 0) const {
      if (self->closed_) return;
      if (error) return self->End(error.message());
      (self.get()->*step)();
    }

    std::shared_ptr<Connection> self;
    void (Connection::*step)();
  };
  Next Then(void (Connection::*step)()) { return {this->shared_from_this(), step}; }

  void ReadRequest() {
    http::async_read(stream_.next_layer(), opening_->buffer, opening_->parser,
                     Then(&Connection::Answer));
  }

  bool HasSentAnything() {
    if constexpr (kIsTls)
      return BIO_number_read(SSL_get_rbio(stream_.next_layer().native_handle())) > 0;
    return opening_->parser.got_some();
  }

  Handshake Describe(const http::request<http::empty_body>& request) {
    Handshake handshake{opening_->peer, request.target(), request[http::field::host],
                        request[http::field::origin], request[http::field::authorization]};
    const auto [first, last] = request.equal_range(http::field::sec_websocket_protocol);
    for (auto field = first; field != last; ++field) {
      for (const auto& token : http::token_list(field->value()))
        handshake.protocols.emplace_back(token);
    }
    return handshake;
  }

  void Answer() {
    const auto& request = opening_->parser.get();
    if (!beast::websocket::is_upgrade(request))
      return Refuse(426, "this port speaks WebSocket only");
    const Verdict& verdict = opening_->verdict = doorkeeper_.judge(Describe(request));
    if (verdict.refusal != 0) return Refuse(verdict.refusal, verdict.cause);

    using Base = beast::websocket::stream_base;
    stream_.set_option(Base::decorator([protocol = verdict.protocol](auto& response) {
      response.set(http::field::server, "gridlevel-bridge");
      if (!protocol.empty()) response.set(http::field::sec_websocket_protocol, protocol);
    }));
    stream_.set_option(Base::timeout{absl::ToChronoNanoseconds(limits_.handshake_time),
                                     absl::ToChronoNanoseconds(limits_.silence), true});
    stream_.read_message_max(limits_.message_bytes);
    stream_.auto_fragment(false);
    // Beast answers pings by itself, so they cannot be slowed down.
    stream_.control_callback([this](beast::websocket::frame_type, beast::string_view) {
      if (Spend() > absl::Seconds(limits_.burst / limits_.messages_per_second))
        End("too many pings");
    });
    stream_.async_accept(request, Then(&Connection::Open));
  }

  void Refuse(int status, const std::string& cause) {
    auto& refusal = opening_->refusal;
    refusal.result(status);
    refusal.set(http::field::content_type, "text/plain; charset=utf-8");
    if (status == 401) refusal.set(http::field::www_authenticate, "Basic realm=\"gridlevel\"");
    refusal.keep_alive(false);
    refusal.body() = cause + "\n";
    refusal.prepare_payload();
    http::async_write(stream_.next_layer(), refusal, Then(&Connection::Close));
  }

  void Open() {
    const std::unique_ptr<Opening> opening = std::move(opening_);
    handlers_ = opening->verdict.open(this->shared_from_this());
    Read();
  }

  void Read() {
    awaits_writes_ = outbox_.size() >= kMaxUnsent;
    if (!closed_ && !awaits_writes_) stream_.async_read(buffer_, Then(&Connection::Deliver));
  }

  void Deliver() {
    handlers_.on_message({static_cast<const char*>(buffer_.data().data()), buffer_.size()});
    buffer_.clear();
    if (buffer_.capacity() > kKeptBufferBytes) buffer_.shrink_to_fit();
    const absl::Duration wait = Spend();
    if (wait <= absl::ZeroDuration()) return Read();
    pause_.expires_after(absl::ToChronoNanoseconds(wait));
    pause_.async_wait(Then(&Connection::Read));
  }

  // Counts one message, and returns how long the client must wait for its next.
  absl::Duration Spend() {
    const absl::Duration now = bridge::Uptime();
    const absl::Duration interval = absl::Seconds(1 / limits_.messages_per_second);
    rested_at_ = std::max(rested_at_, now) + interval;
    return rested_at_ - now - interval * limits_.burst;
  }

  void Write() { stream_.async_write(asio::buffer(outbox_.front()), Then(&Connection::Written)); }

  void Written() {
    outbox_.pop_front();
    if (!outbox_.empty()) Write();
    if (awaits_writes_) Read();
  }

  void End(const std::string& cause) {
    if (closed_) return;
    if (opening_ != nullptr && !opening_->parser.is_done() && HasSentAnything()) {
      doorkeeper_.on_failure(opening_->peer,
                             (kIsTls ? "TLS failed; it must use wss:// and trust the certificate: "
                                     : "it sent no HTTP request; it must use ws://, not wss://: ") +
                                 cause);
    }
    Close();
    if (handlers_.on_end) handlers_.on_end(cause);
  }

  const Limits& limits_;
  const Server::Doorkeeper& doorkeeper_;
  asio::steady_timer pause_;
  beast::websocket::stream<Stream, /*deflateSupported=*/false> stream_;
  std::unique_ptr<Opening> opening_ = std::make_unique<Opening>();
  Handlers handlers_;
  beast::flat_buffer buffer_;
  std::list<std::string> outbox_;
  absl::Duration rested_at_;  // The uptime at which the client has its whole burst again.
  bool awaits_writes_ = false;
  bool closed_ = false;
};

}  // namespace gridlevel::websocket

#endif  // GRIDLEVEL_CLIENT_BRIDGES_WEBSOCKET_CONNECTION_H_
