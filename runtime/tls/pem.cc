#include "runtime/tls/pem.h"

#include <openssl/err.h>
#include <openssl/pem.h>

namespace gridlevel {
namespace {

// gRPC takes C strings, so it too would stop at a zero byte.
std::unique_ptr<BIO, decltype(&BIO_free)> ReaderOf(const std::string& text) {
  return {BIO_new_mem_buf(text.c_str(), -1), BIO_free};
}

// Without this, an encrypted key would prompt on the terminal.
int NoPassword(char*, int, int, void*) { return 0; }

}  // namespace

std::vector<Certificate> CertificatesIn(const std::string& text) {
  ERR_clear_error();
  const auto reader = ReaderOf(text);
  std::vector<Certificate> certificates;
  while (X509* next = PEM_read_bio_X509_AUX(reader.get(), nullptr, NoPassword, nullptr))
    certificates.emplace_back(next, X509_free);
  const bool reached_end = ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
  ERR_clear_error();
  if (!reached_end) certificates.clear();
  return certificates;
}

PrivateKey PrivateKeyIn(const std::string& text) {
  return {PEM_read_bio_PrivateKey(ReaderOf(text).get(), nullptr, NoPassword, nullptr),
          EVP_PKEY_free};
}

}  // namespace gridlevel
