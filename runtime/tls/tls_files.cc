#include "runtime/tls/tls_files.h"

#include <openssl/ssl.h>

#include <fstream>
#include <sstream>
#include <vector>

#include "absl/time/clock.h"
#include "core/model/status_macros.h"
#include "runtime/log/log.h"
#include "runtime/tls/pem.h"

namespace gridlevel {
namespace {

// A file that cannot be read counts as empty, which no check accepts.
std::string ReadFile(const std::string& path) {
  if (path.empty()) return "";
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

TlsTexts ReadTexts(const TlsPaths& paths) {
  return {ReadFile(paths.chain), ReadFile(paths.key), ReadFile(paths.client_ca),
          ReadFile(paths.peer_ca)};
}

absl::StatusOr<std::vector<Certificate>> ParseCertificates(const std::string& text,
                                                           const std::string& path) {
  std::vector<Certificate> certificates = CertificatesIn(text);
  if (certificates.empty())
    return absl::InvalidArgumentError("cannot read a PEM certificate from " + path);
  return certificates;
}

absl::Time ToTime(const ASN1_TIME* time) {
  std::tm parts{};
  ASN1_TIME_to_tm(time, &parts);
  return absl::FromTM(parts, absl::UTCTimeZone());
}

// Loads the texts as gRPC will, and returns the certificate's dates.
absl::StatusOr<TlsFiles::Validity> Check(const TlsTexts& texts, const TlsPaths& paths) {
  GRIDLEVEL_TRY_ASSIGN(const std::vector<Certificate> chain,
                       ParseCertificates(texts.chain, paths.chain));
  X509* const own = chain.front().get();
  const std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)> trial(SSL_CTX_new(TLS_method()),
                                                                SSL_CTX_free);
  bool usable = SSL_CTX_use_certificate(trial.get(), own) == 1;
  for (size_t i = 1; usable && i < chain.size(); ++i)
    usable = SSL_CTX_add1_chain_cert(trial.get(), chain[i].get()) == 1;
  if (!usable) {
    return absl::InvalidArgumentError("a certificate in " + paths.chain +
                                      " is too weak, or of an unknown kind");
  }
  const PrivateKey key = PrivateKeyIn(texts.key);
  if (key == nullptr || X509_check_private_key(own, key.get()) != 1) {
    return absl::InvalidArgumentError("cannot read that certificate's unencrypted PEM key from " +
                                      paths.key +
                                      (key == nullptr ? "" : ": the key there does not match"));
  }
  if (!paths.client_ca.empty())
    GRIDLEVEL_TRY(ParseCertificates(texts.client_ca, paths.client_ca).status());
  if (!paths.peer_ca.empty())
    GRIDLEVEL_TRY(ParseCertificates(texts.peer_ca, paths.peer_ca).status());
  return TlsFiles::Validity{ToTime(X509_get0_notBefore(own)), ToTime(X509_get0_notAfter(own))};
}

std::string Text(absl::Time time) { return absl::FormatTime(time, absl::UTCTimeZone()); }

absl::Status CheckDates(const TlsFiles::Validity& validity) {
  const absl::Time now = absl::Now();
  if (now < validity.from)
    return absl::UnavailableError("the TLS certificate is not valid until " + Text(validity.from));
  if (now > validity.until)
    return absl::UnavailableError("the TLS certificate expired at " + Text(validity.until));
  return absl::OkStatus();
}

}  // namespace

TlsFiles::TlsFiles(const TlsPaths& paths, const TlsTexts& texts, Validity validity)
    : paths_(paths), texts_(std::make_shared<TlsTexts>(texts)), validity_(validity) {}

absl::StatusOr<std::unique_ptr<TlsFiles>> TlsFiles::Open(const TlsPaths& paths) {
  if (paths.chain.empty()) return nullptr;
  const TlsTexts texts = ReadTexts(paths);
  GRIDLEVEL_TRY_ASSIGN(const Validity validity, Check(texts, paths));
  return std::unique_ptr<TlsFiles>(new TlsFiles(paths, texts, validity));
}

std::shared_ptr<const TlsTexts> TlsFiles::texts() const {
  const MutexLock lock(mutex_);
  return texts_;
}

absl::Status TlsFiles::InDate() const {
  const MutexLock lock(mutex_);
  return CheckDates(validity_);
}

void TlsFiles::Reload() {
  const absl::Status status = TryReload();
  if (std::exchange(last_refusal_, status) == status || status.ok()) return;
  Log(LogLevel::kError, "keeping the old TLS files", {{"cause", std::string(status.message())}});
}

absl::Status TlsFiles::TryReload() {
  const TlsTexts read = ReadTexts(paths_);
  // A chain that is still being written can look whole.
  const bool settled = std::exchange(last_read_, read) == read;
  if (!settled || read == *texts()) return absl::OkStatus();
  GRIDLEVEL_TRY_ASSIGN(const Validity validity, Check(read, paths_));
  if (read.chain != texts()->chain) GRIDLEVEL_TRY(CheckDates(validity));
  {
    const MutexLock lock(mutex_);
    texts_ = std::make_shared<TlsTexts>(read);
    validity_ = validity;
  }
  Log(LogLevel::kInfo, "TLS files reloaded", {{"expires", Text(validity.until)}});
  return absl::OkStatus();
}

}  // namespace gridlevel
