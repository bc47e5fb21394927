// Making and comparing secrets.

#ifndef GRIDLEVEL_RUNTIME_AUTH_SECRETS_H_
#define GRIDLEVEL_RUNTIME_AUTH_SECRETS_H_

#include <string>
#include <string_view>

namespace gridlevel {

// Secrets are compared only as digests, so the time of a comparison gives nothing away.
std::string Sha256(std::string_view secret);

// 256 random bits, in hex.
std::string NewSecret();

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_AUTH_SECRETS_H_
