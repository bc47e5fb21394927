#include "server/rpc/credentials.h"

#include <grpcpp/security/credentials.h>
#include <grpcpp/security/server_credentials.h>
#include <openssl/ssl.h>

#include <fstream>
#include <sstream>

namespace gridlevel {

absl::Status CheckTlsFiles(const Config& config) {
  if (config.tls_cert.empty()) return absl::OkStatus();
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> trial(SSL_CTX_new(TLS_method()),
                                                                SSL_CTX_free);
  // Without this, an encrypted key would prompt on the terminal.
  SSL_CTX_set_default_passwd_cb(trial.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(trial.get(), config.tls_cert.c_str()) != 1) {
    return absl::InvalidArgumentError("cannot read a PEM certificate from " + config.tls_cert);
  }
  if (SSL_CTX_use_PrivateKey_file(trial.get(), config.tls_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(trial.get()) != 1) {
    return absl::InvalidArgumentError("cannot read that certificate's unencrypted PEM key from " +
                                      config.tls_key);
  }
  for (const std::string& authority : {config.tls_client_ca, config.tls_peer_ca}) {
    if (!authority.empty() &&
        SSL_CTX_load_verify_locations(trial.get(), authority.c_str(), nullptr) != 1) {
      return absl::InvalidArgumentError("cannot read a PEM certificate from " + authority);
    }
  }
  return absl::OkStatus();
}

std::shared_ptr<grpc::ServerCredentials> MakeServerCredentials(const Config& config) {
  if (config.tls_cert.empty()) return grpc::InsecureServerCredentials();
  grpc::experimental::TlsServerCredentialsOptions options(
      std::make_shared<grpc::experimental::FileWatcherCertificateProvider>(
          config.tls_key, config.tls_cert, config.tls_client_ca, 1));
  options.watch_identity_key_cert_pairs();
  if (!config.tls_client_ca.empty()) {
    options.watch_root_certs();
    // Not required in the handshake: tokens, replicas and health checks come without one.
    options.set_cert_request_type(GRPC_SSL_REQUEST_CLIENT_CERTIFICATE_AND_VERIFY);
  }
  return grpc::experimental::TlsServerCredentials(options);
}

std::shared_ptr<grpc::ChannelCredentials> MakePeerCredentials(const Config& config) {
  if (config.tls_cert.empty()) return grpc::InsecureChannelCredentials();
  grpc::SslCredentialsOptions options;
  if (!config.tls_peer_ca.empty()) {
    options.pem_root_certs =
        (std::ostringstream() << std::ifstream(config.tls_peer_ca).rdbuf()).str();
  }
  return grpc::SslCredentials(options);
}

}  // namespace gridlevel
