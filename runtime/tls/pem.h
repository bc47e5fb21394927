// Reads certificates and keys from PEM text.

#ifndef GRIDLEVEL_RUNTIME_TLS_PEM_H_
#define GRIDLEVEL_RUNTIME_TLS_PEM_H_

#include <openssl/evp.h>
#include <openssl/x509.h>

#include <memory>
#include <string>
#include <vector>

namespace gridlevel {

using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;
using PrivateKey = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;

// None if any is cut short or damaged.
std::vector<Certificate> CertificatesIn(const std::string& text);
// Null unless the text holds a key that is not encrypted.
PrivateKey PrivateKeyIn(const std::string& text);

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_TLS_PEM_H_
