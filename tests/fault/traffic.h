// Load for fault tests, and the judgement of what came of it.

#ifndef GRIDLEVEL_TESTS_FAULT_TRAFFIC_H_
#define GRIDLEVEL_TESTS_FAULT_TRAFFIC_H_

#include <atomic>
#include <map>
#include <mutex>
#include <thread>

#include "client/meter/client.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {

inline const Arguments kFastRealClock = {"--slot", "1s", "--notice", "1s", "--policy", "replan"};

// Meters that send a bounded stream of short requests on the real clock, through the meter library.
class Traffic {
 public:
  // One client for each zone at each address.
  Traffic(const std::vector<std::string>& addresses, const std::vector<std::string>& zones);
  ~Traffic() { StopSending(); }

  int64_t acknowledged() const { return acknowledged_; }
  // Waits until every zone has acknowledged some more.
  bool MakesProgress();
  void StopSending();

  // Waits for all answers, then runs the promise checkers over every zone's whole history.
  void ExpectAllKept(const Server& server);
  // The same without waiting: for a server that the meters do not reach.
  void ExpectAcknowledgedKept(const Server& server);

 private:
  void Send();

  std::mutex mutex_;
  std::map<std::string, std::vector<meter::Booking>> told_;  // By zone.
  std::map<std::string, int64_t> accepted_;
  std::atomic<int64_t> sent_ = 0;
  std::atomic<int64_t> answered_ = 0;
  std::atomic<int64_t> acknowledged_ = 0;
  std::atomic<bool> stopping_ = false;
  std::vector<std::pair<std::string, std::unique_ptr<meter::Client>>> clients_;
  std::thread sender_;
};

// A request of 1 kW for an hour, at any time in the first day of a manual clock.
v1::Command DayRequest(const std::string& meter_id, const std::string& request_id);
v1::ConnectRequest MessageOf(const std::vector<v1::Command>& commands,
                             const std::string& zone = "");
// What the server answers to one command, on a stream of its own.
absl::StatusOr<v1::Answer> AnswerTo(const Server& server, const v1::Command& command,
                                    const std::string& zone = "");
v1::Reason ReasonOf(const absl::StatusOr<v1::Answer>& answer);

// Sets a variable for the programs that start while it lives.
class ScopedVariable {
 public:
  ScopedVariable(const char* name, const std::string& value) : name_(name) {
    setenv(name, value.c_str(), 1);
  }
  ~ScopedVariable() { unsetenv(name_); }

 private:
  const char* name_;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FAULT_TRAFFIC_H_
