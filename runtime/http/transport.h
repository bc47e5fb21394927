// The bytes of one connection, in the clear or through TLS. Where TLS is configured, the client's
// first byte tells which, so that probes and scrapers need no TLS. Nothing here blocks.

#ifndef GRIDLEVEL_RUNTIME_HTTP_TRANSPORT_H_
#define GRIDLEVEL_RUNTIME_HTTP_TRANSPORT_H_

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/net/descriptor.h"

struct ssl_ctx_st;
struct ssl_st;

namespace gridlevel {

inline constexpr char kTlsHandshakeRecord = 0x16;  // The first byte of a client that wants TLS.

class Transport {
 public:
  // `tls` may be null.
  Transport(Descriptor socket, std::shared_ptr<ssl_ctx_st> tls);

  int descriptor() const { return socket_.number(); }
  bool is_tls() const { return session_ != nullptr; }
  // The URIs among the names of the client's certificate, which has been verified.
  std::vector<std::string> CertificateUris() const;

  // Appends what has come, if anything. False once the connection has ended.
  bool Receive(std::string& bytes);
  // How much was taken, or nothing once the connection has ended.
  std::optional<size_t> Send(std::string_view bytes);
  // Tells the client that nothing more will come.
  void FinishSending();

 private:
  // False if the client has sent nothing yet.
  bool ChooseProtocol();
  // For what a read or a write has returned.
  std::optional<size_t> Outcome(ssize_t count) const;

  Descriptor socket_;
  std::shared_ptr<ssl_ctx_st> offered_;  // Until the client has chosen.
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_HTTP_TRANSPORT_H_
