// The real programs, run over real sockets on loopback. Whatever goes wrong in setting them up
// throws, which fails the running test.

#ifndef GRIDLEVEL_TESTS_E2E_SERVER_H_
#define GRIDLEVEL_TESTS_E2E_SERVER_H_

#include <csignal>
#include <stdexcept>
#include <string>
#include <vector>

#include "client/operator/client.h"
#include "client/process/process.h"

namespace gridlevel::testing {

inline absl::Time Hour(double hour) { return absl::UnixEpoch() + absl::Hours(hour); }

// Generous, for a busy machine under sanitizers. A passing test never waits this long.
inline constexpr absl::Duration kPatience = absl::Seconds(60);

using Arguments = std::vector<std::string>;

template <typename T>
T OrThrow(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

// The path of a program in the build's bin directory.
std::string Program(const std::string& name);

struct Finished {
  int exit_status;
  std::string output;
  std::string errors;
};
Finished RunToEnd(const Arguments& arguments);

// Polls. False if the condition does not come to hold.
bool Eventually(const std::function<bool()>& condition);

// A gridleveld on free ports, with a data directory of its own.
class Server {
 public:
  explicit Server(Arguments flags = {"--clock", "manual"}, Endpoint credentials = {});

  pid_t pid() const { return server_.process->id(); }
  void Signal(int signal) const { server_.process->Signal(signal); }
  // Returns the exit status.
  int Stop(int signal = SIGTERM);
  // Starts it again, with the same gRPC port and data.
  void Start();

  const std::string& address() const { return endpoint_.address; }
  const std::string& http_address() const { return server_.http_address; }
  const Endpoint& endpoint() const { return endpoint_; }
  std::string data_directory() const { return Path("data"); }
  std::string log() const { return server_.process->errors(); }

  // For the test's own files.
  std::string Path(const std::string& name) const { return directory_.Path(name); }
  std::string WriteFile(const std::string& name, const std::string& contents) const;

  // `gridlevel ARGUMENTS --server ADDRESS`.
  Arguments CliArguments(Arguments arguments) const;
  Finished Cli(Arguments arguments) const { return RunToEnd(CliArguments(std::move(arguments))); }

  // Over a new connection, so that it works straight after a restart.
  OperatorClient controller() const { return OrThrow(OperatorClient::Open(endpoint_)); }
  template <typename Request>
  auto Call(const Request& request) const {
    return OrThrow(controller().Call(request));
  }
  void AdvanceTo(absl::Time time) const;
  v1::ZoneStatus Status(const std::string& zone = "default") const;
  std::vector<v1::Booking> Bookings(const std::string& zone = "default") const;

  // Sends the messages on one meter stream, closes it, and returns the answers.
  absl::StatusOr<std::vector<v1::Answer>> Exchange(
      const std::vector<v1::ConnectRequest>& messages) const;

  // One message each way, such as for "/grpc.health.v1.Health/Check".
  absl::StatusOr<std::string> RawCall(const std::string& method, const std::string& request) const;

  // The body of a 200 response.
  absl::StatusOr<std::string> HttpGet(const std::string& path) const;
  // `series` is as /metrics prints it: gridlevel_cost{zone="default"}.
  double Metric(const std::string& series) const;

 private:
  Arguments flags_;
  Endpoint endpoint_;
  TemporaryDirectory directory_;
  ReadyServer server_;
};

// A message from its text format.
void ParseText(const std::string& text, google::protobuf::Message* message);
template <typename Message>
Message FromText(const std::string& text) {
  Message message;
  ParseText(text, &message);
  return message;
}

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_E2E_SERVER_H_
