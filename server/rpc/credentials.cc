#include "server/rpc/credentials.h"

#include <grpc/grpc.h>
#include <grpc/grpc_security.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/security/server_credentials.h>

#include "runtime/tls/tls_files.h"

namespace gridlevel {
namespace {

// gRPC's C++ API renews only from paths. Its C API can ask before each handshake.
class RenewingCredentials final : public grpc::ServerCredentials {
 public:
  explicit RenewingCredentials(const TlsFiles& files) : files_(files) {}

  void SetAuthMetadataProcessor(const std::shared_ptr<grpc::AuthMetadataProcessor>&) override {}

 private:
  int AddPortToServer(const std::string& address, grpc_server* server) override {
    // Not required in the handshake: tokens, replicas and health checks come without one.
    const auto client_certificate = files_.texts()->client_ca.empty()
                                        ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                        : GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY;
    grpc_server_credentials* credentials = grpc_ssl_server_credentials_create_with_options(
        grpc_ssl_server_credentials_create_options_using_config_fetcher(client_certificate, Fetch,
                                                                        this));
    const int port = grpc_server_add_http2_port(server, address.c_str(), credentials);
    grpc_server_credentials_release(credentials);
    return port;
  }

  // Called once as the server is built, and from then on only by the Acceptor's thread.
  static grpc_ssl_certificate_config_reload_status Fetch(
      void* credentials, grpc_ssl_server_certificate_config** config) {
    auto& self = *static_cast<RenewingCredentials*>(credentials);
    const std::shared_ptr<const TlsTexts> texts = self.files_.texts();
    if (std::exchange(self.given_, texts) == texts)
      return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_UNCHANGED;
    const grpc_ssl_pem_key_cert_pair pair{texts->key.c_str(), texts->chain.c_str()};
    // gRPC asserts that there are roots, even where it asks no client for a certificate.
    const std::string& roots = texts->client_ca.empty() ? texts->chain : texts->client_ca;
    *config = grpc_ssl_server_certificate_config_create(roots.c_str(), &pair, 1);
    return GRPC_SSL_CERTIFICATE_CONFIG_RELOAD_NEW;
  }

  const TlsFiles& files_;
  std::shared_ptr<const TlsTexts> given_;
};

}  // namespace

absl::Status CheckTlsFiles(const Config& config) {
  return TlsFiles::Open(config.tls_paths()).status();
}

std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(const TlsFiles* files) {
  if (files == nullptr) return grpc::InsecureServerCredentials();
  return std::make_shared<RenewingCredentials>(*files);
}

std::shared_ptr<grpc::ChannelCredentials> MakePeerCredentials(const TlsTexts* texts) {
  if (texts == nullptr) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials({.pem_root_certs = texts->peer_ca});
}

}  // namespace gridlevel
