#include "runtime/tls/server_context.h"

#include <openssl/ssl.h>

#include "runtime/tls/pem.h"

namespace gridlevel {
namespace {

void AskForCertificates(const std::string& authorities, SSL_CTX* context) {
  for (const Certificate& authority : CertificatesIn(authorities)) {
    X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get());
    // Named, so that a browser offers no certificate of another authority.
    SSL_CTX_add_client_CA(context, authority.get());
  }
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
  // A resumed session would outlive its certificate.
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(context, SSL_OP_NO_TICKET);
  SSL_CTX_set_num_tickets(context, 0);
}

}  // namespace

ServerContext MakeServerContext(const TlsTexts& texts) {
  ServerContext context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  SSL_CTX_set_options(context.get(), SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
  const std::vector<Certificate> chain = CertificatesIn(texts.chain);
  SSL_CTX_use_certificate(context.get(), chain.front().get());
  for (size_t i = 1; i < chain.size(); ++i) SSL_CTX_add1_chain_cert(context.get(), chain[i].get());
  SSL_CTX_use_PrivateKey(context.get(), PrivateKeyIn(texts.key).get());
  if (!texts.client_ca.empty()) AskForCertificates(texts.client_ca, context.get());
  return context;
}

}  // namespace gridlevel
