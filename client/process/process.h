// Programs that run beside this one, for benchmarks and tests. Not thread-safe.

#ifndef GRIDLEVEL_CLIENT_PROCESS_PROCESS_H_
#define GRIDLEVEL_CLIENT_PROCESS_PROCESS_H_

#include <sys/types.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace gridlevel {

std::string ThisProgram();

// The program of that name beside this one, or else the bare name, to be looked up in PATH.
std::string FindProgram(const std::string& name);

// A new directory under the system's temporary one, removed with all that it holds.
class TemporaryDirectory {
 public:
  TemporaryDirectory();  // Throws std::system_error if there can be none.
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory();

  std::string Path(const std::string& name) const { return path_ + "/" + name; }

 private:
  std::string path_;
};

// A child that is killed with this object, or with the thread that started it.
class Process {
 public:
  // The first argument names the program. One that cannot be run exits with 127.
  explicit Process(std::vector<std::string> arguments);
  Process(const Process&) = delete;
  ~Process();

  pid_t id() const { return id_; }
  void Signal(int signal) const;

  // The exit status, or 128 plus the signal that ended it; nothing while it runs.
  std::optional<int> Wait(absl::Duration timeout);

  // Waits until the standard output holds `text`. False after the timeout or the program's end.
  bool WaitForOutput(const std::string& text, absl::Duration timeout);

  // What it has written so far.
  std::string output() const;
  std::string errors() const;

 private:
  int output_fd_;
  int errors_fd_;
  pid_t id_;
  std::optional<int> exit_status_;
};

// A server that has printed its "ready grpc=ADDRESS [http=ADDRESS]" line.
struct ReadyServer {
  std::unique_ptr<Process> process;
  std::string grpc_address;
  std::string http_address;
};

// The error holds what the server wrote to its standard error.
absl::StatusOr<ReadyServer> StartServer(const std::vector<std::string>& arguments);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_PROCESS_PROCESS_H_
