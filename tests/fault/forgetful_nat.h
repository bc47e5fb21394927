// A TCP proxy on loopback in front of a test's PostgreSQL. Like a NAT, it forgets a flow that has
// been idle, and from then on drops its bytes without a word to either end.

#ifndef GRIDLEVEL_TESTS_FAULT_FORGETFUL_NAT_H_
#define GRIDLEVEL_TESTS_FAULT_FORGETFUL_NAT_H_

#include <atomic>
#include <string>
#include <thread>
#include <vector>

#include "tests/server/support/databases.h"

namespace gridlevel::testing {

class ForgetfulNat {
 public:
  ForgetfulNat(const Postgres& postgres, absl::Duration memory);
  ~ForgetfulNat();

  std::string url() const;
  int forgotten_flows() const { return forgotten_flows_; }

 private:
  void Accept();
  void Carry(int client);

  const std::string database_socket_;
  const absl::Duration memory_;
  const int listener_;
  int port_ = 0;
  std::atomic<int> forgotten_flows_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread acceptor_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FAULT_FORGETFUL_NAT_H_
