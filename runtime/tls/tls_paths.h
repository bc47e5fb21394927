// Where a program's TLS files are. All are PEM, and one that is not configured is empty.

#ifndef GRIDLEVEL_RUNTIME_TLS_TLS_PATHS_H_
#define GRIDLEVEL_RUNTIME_TLS_TLS_PATHS_H_

#include <string>

namespace gridlevel {

struct TlsPaths {
  std::string chain;
  std::string key;
  std::string client_ca;
  std::string peer_ca;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_TLS_TLS_PATHS_H_
