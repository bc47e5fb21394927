// Where a program listens.

#ifndef GRIDLEVEL_RUNTIME_NET_ADDRESS_H_
#define GRIDLEVEL_RUNTIME_NET_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace gridlevel {

struct Address {
  // "127.0.0.1:50051", "[::1]:0" or "localhost:9464". Port 0 takes any free one.
  static absl::StatusOr<Address> Parse(const std::string& text);

  std::string ToString() const;
  bool is_loopback() const;

  std::string host;
  int port = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_NET_ADDRESS_H_
