// A certificate authority of a test's own, by way of the openssl command.

#ifndef GRIDLEVEL_TESTS_FAULT_CERTIFICATES_H_
#define GRIDLEVEL_TESTS_FAULT_CERTIFICATES_H_

#include <stdexcept>

#include "tests/e2e/server.h"

namespace gridlevel::testing {

class Authority {
 public:
  Authority() { Make("ca", {}); }

  std::string ca_file() const { return directory_.Path("ca.pem"); }

  // `name` is a subject alternative name, such as IP:127.0.0.1 or URI:gridlevel://operator/a.
  Endpoint Issue(const std::string& name) {
    const std::string file = std::to_string(++issued_);
    Make(file, {"-CA", ca_file(), "-CAkey", directory_.Path("ca.key"), "-addext",
                "subjectAltName=" + name, "-addext", "basicConstraints=CA:FALSE"});
    return {.ca_file = ca_file(),
            .cert_file = directory_.Path(file + ".pem"),
            .key_file = directory_.Path(file + ".key")};
  }

 private:
  void Make(const std::string& file, Arguments arguments) const {
    arguments.insert(
        arguments.begin(),
        {"/usr/bin/openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
         "-nodes", "-days", "2", "-subj", "/CN=" + file, "-keyout", directory_.Path(file + ".key"),
         "-out", directory_.Path(file + ".pem")});
    if (const Finished made = RunToEnd(arguments); made.exit_status != 0)
      throw std::runtime_error(made.errors);
  }

  TemporaryDirectory directory_;
  int issued_ = 0;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FAULT_CERTIFICATES_H_
