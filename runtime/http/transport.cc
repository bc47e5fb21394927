#include "runtime/http/transport.h"

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <sys/socket.h>

#include <array>
#include <cerrno>

namespace gridlevel {
namespace {

// A whole TLS record, so that OpenSSL keeps nothing back where poll() cannot see it.
constexpr int kBytesAtOnce = 16 << 10;

bool WouldBlock() { return errno == EAGAIN || errno == EINTR; }

}  // namespace

Transport::Transport(Descriptor socket, std::shared_ptr<ssl_ctx_st> tls)
    : socket_(std::move(socket)), offered_(std::move(tls)), session_(nullptr, SSL_free) {}

std::vector<std::string> Transport::CertificateUris() const {
  const X509* certificate = is_tls() ? SSL_get0_peer_certificate(session_.get()) : nullptr;
  if (certificate == nullptr) return {};
  const std::unique_ptr<GENERAL_NAMES, decltype(&GENERAL_NAMES_free)> names(
      static_cast<GENERAL_NAMES*>(
          X509_get_ext_d2i(certificate, NID_subject_alt_name, nullptr, nullptr)),
      GENERAL_NAMES_free);
  std::vector<std::string> uris;
  for (int i = 0; i < sk_GENERAL_NAME_num(names.get()); ++i) {
    const GENERAL_NAME* name = sk_GENERAL_NAME_value(names.get(), i);
    if (name->type != GEN_URI) continue;
    const ASN1_STRING* uri = name->d.uniformResourceIdentifier;
    uris.emplace_back(uri->data, uri->data + uri->length);
  }
  return uris;
}

bool Transport::Receive(std::string& bytes) {
  if (offered_ != nullptr && !ChooseProtocol()) return true;
  std::array<char, kBytesAtOnce> buffer;
  ERR_clear_error();
  const std::optional<size_t> count =
      Outcome(is_tls() ? SSL_read(session_.get(), buffer.data(), kBytesAtOnce)
                       : recv(descriptor(), buffer.data(), kBytesAtOnce, 0));
  bytes.append(buffer.data(), count.value_or(0));
  return count.has_value();
}

std::optional<size_t> Transport::Send(std::string_view bytes) {
  ERR_clear_error();
  return Outcome(is_tls() ? SSL_write(session_.get(), bytes.data(), static_cast<int>(bytes.size()))
                          : send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL));
}

void Transport::FinishSending() {
  if (is_tls()) SSL_shutdown(session_.get());
  session_.reset();
  shutdown(descriptor(), SHUT_WR);
}

bool Transport::ChooseProtocol() {
  char first = 0;
  if (recv(descriptor(), &first, 1, MSG_PEEK) < 0 && WouldBlock()) return false;
  if (first == kTlsHandshakeRecord) {
    session_.reset(SSL_new(offered_.get()));
    SSL_set_fd(session_.get(), descriptor());
    SSL_set_mode(session_.get(),
                 SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_ACCEPT_MOVING_WRITE_BUFFER);
    SSL_set_accept_state(session_.get());
  }
  offered_.reset();
  return true;
}

std::optional<size_t> Transport::Outcome(ssize_t count) const {
  if (count > 0) return count;
  const int error = is_tls() ? SSL_get_error(session_.get(), static_cast<int>(count)) : 0;
  const bool must_wait = is_tls() ? error == SSL_ERROR_WANT_READ || error == SSL_ERROR_WANT_WRITE
                                  : count < 0 && WouldBlock();
  return must_wait ? std::optional<size_t>(0) : std::nullopt;
}

}  // namespace gridlevel
