// OpenSSL's settings for a port that serves TLS.

#ifndef GRIDLEVEL_RUNTIME_TLS_SERVER_CONTEXT_H_
#define GRIDLEVEL_RUNTIME_TLS_SERVER_CONTEXT_H_

#include <memory>

#include "runtime/tls/tls_files.h"

struct ssl_ctx_st;

namespace gridlevel {

using ServerContext = std::unique_ptr<ssl_ctx_st, void (*)(ssl_ctx_st*)>;

// TLS 1.2 or later. With a `client_ca`, a client may show a certificate, which must then be valid.
// `texts` are from TlsFiles, which has checked them.
ServerContext MakeServerContext(const TlsTexts& texts);

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_TLS_SERVER_CONTEXT_H_
