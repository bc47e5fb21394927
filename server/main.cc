// gridleveld: the controller.

#include <sys/resource.h>

#include <csignal>
#include <cstdio>

#include "absl/strings/str_replace.h"
#include "absl/synchronization/mutex.h"
#include "core/model/status_macros.h"
#include "server/config/command_line.h"
#include "server/daemon.h"
#include "server/log/log.h"
#include "server/storage/postgres_store.h"
#include "server/storage/sqlite_store.h"

namespace gridlevel {
namespace {

constexpr int kFailed = 1;
constexpr int kWrongCall = 2;

int Stop(int exit_status, const absl::Status& why) {
  std::fprintf(stderr, "gridleveld: %s\n",
               absl::StrReplaceAll(why.message(), {{"\n", " "}}).c_str());
  return exit_status;
}

// Each connected meter is a descriptor, and the usual soft limit is 1,024.
void RaiseDescriptorLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

int Serve(Config config) {
  // Blocked before any thread starts, so that only sigwait() below receives them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  sigaddset(&stop_signals, SIGTERM);
  sigaddset(&stop_signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  // A closed socket or a full quota should fail one write, not end the process.
  for (const int ignored : {SIGPIPE, SIGXFSZ}) std::signal(ignored, SIG_IGN);
  RaiseDescriptorLimit();
  // Debian builds Abseil with this costly debugging aid on, and gRPC locks its mutexes all the
  // time.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);

  absl::StatusOr<std::unique_ptr<Daemon>> daemon = Daemon::Start(std::move(config));
  if (!daemon.ok()) return Stop(kFailed, daemon.status());
  const std::string grpc = (*daemon)->grpc_address().ToString();
  const std::string http = (*daemon)->http_address().ToString();
  Log(LogLevel::kInfo, "serving", {{"grpc", grpc}, {"http", http}});
  std::printf("gridleveld ready grpc=%s http=%s\n", grpc.c_str(), http.c_str());
  std::fflush(stdout);

  int received = 0;
  sigwait(&stop_signals, &received);
  Log(LogLevel::kInfo, "stopping");
  daemon->reset();
  Log(LogLevel::kInfo, "stopped");
  return 0;
}

absl::Status Migrate(const Config& config) {
  if (!std::filesystem::exists(std::filesystem::path(config.data_dir) / kDatabaseFileName)) {
    return absl::NotFoundError(config.data_dir + " holds no " + kDatabaseFileName);
  }
  GRIDLEVEL_TRY_ASSIGN(const std::unique_ptr<Store> from, OpenSqliteStore(config.data_dir));
  GRIDLEVEL_TRY_ASSIGN(const std::unique_ptr<Store> to,
                       OpenPostgresStore(config.database, "migration"));
  GRIDLEVEL_TRY_ASSIGN(const size_t zones, CopyZones(*from, *to));
  std::printf("Copied and verified %zu zones. %s is unchanged; start no server on it again.\n",
              zones, config.data_dir.c_str());
  return absl::OkStatus();
}

int Main(int argc, char** argv) {
  absl::StatusOr<Invocation> invocation = ParseCommandLine(argc, argv);
  if (!invocation.ok()) return Stop(kWrongCall, invocation.status());
  if (!invocation->print.empty())
    return std::fputs(invocation->print.c_str(), stdout) < 0 ? kFailed : 0;
  absl::Status checked = SetLogLevel(invocation->config.log_level);
  checked.Update(CheckFiles(invocation->config));
  if (!checked.ok()) return Stop(kWrongCall, checked);
  if (invocation->check_config) return std::puts("the configuration is valid") < 0 ? kFailed : 0;
  if (!invocation->migrate) return Serve(std::move(invocation->config));
  const absl::Status migrated = Migrate(invocation->config);
  return migrated.ok() ? 0 : Stop(kFailed, migrated);
}

}  // namespace
}  // namespace gridlevel

int main(int argc, char** argv) { return gridlevel::Main(argc, argv); }
