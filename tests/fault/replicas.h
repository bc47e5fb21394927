// Replicas on loopback that share a PostgreSQL of their own.

#ifndef GRIDLEVEL_TESTS_FAULT_REPLICAS_H_
#define GRIDLEVEL_TESTS_FAULT_REPLICAS_H_

#include <memory>
#include <vector>

#include "tests/e2e/server.h"
#include "tests/server/support/databases.h"

namespace gridlevel::testing {

class Replicas {
 public:
  Replicas(int count, Arguments flags, Endpoint credentials = {});

  Server& operator[](size_t index) const { return *servers_.at(index); }
  Postgres& postgres() { return postgres_; }
  void Add();

  std::vector<std::string> Addresses() const;
  // Beside "default", which is there from the start. Returns all names.
  std::vector<std::string> CreateZones(int count) const;
  // The zones that a replica's metrics say it serves.
  std::vector<std::string> ServedBy(size_t index) const;
  // Waits until all zones are served, each once, in equal shares, and every replica knows by whom.
  bool Balance(size_t zones) const;

 private:
  Postgres postgres_;
  Arguments flags_;
  Endpoint credentials_;
  std::vector<std::unique_ptr<Server>> servers_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FAULT_REPLICAS_H_
