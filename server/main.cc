// gridleveld: the controller.

#include <cstdio>

#include "core/model/status_macros.h"
#include "runtime/log/log.h"
#include "runtime/process/service_process.h"
#include "server/config/command_line.h"
#include "server/daemon.h"
#include "server/storage/postgres_store.h"
#include "server/storage/sqlite_store.h"

namespace gridlevel {
namespace {

int Stop(int exit_status, const absl::Status& why) { return Exit("gridleveld", exit_status, why); }

int Serve(Config config) {
  PrepareToServe();

  absl::StatusOr<std::unique_ptr<Daemon>> daemon = Daemon::Start(std::move(config));
  if (!daemon.ok()) return Stop(kExitFailed, daemon.status());
  const std::string grpc = (*daemon)->grpc_address().ToString();
  const std::string http = (*daemon)->http_address().ToString();
  Log(LogLevel::kInfo, "serving", {{"grpc", grpc}, {"http", http}});
  std::printf("gridleveld ready grpc=%s http=%s\n", grpc.c_str(), http.c_str());
  std::fflush(stdout);

  WaitForStopSignal();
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
  if (!invocation.ok()) return Stop(kExitWrongCall, invocation.status());
  if (!invocation->print.empty())
    return std::fputs(invocation->print.c_str(), stdout) < 0 ? kExitFailed : 0;
  absl::Status checked = SetLogLevel(invocation->config.log_level);
  checked.Update(CheckFiles(invocation->config));
  if (!checked.ok()) return Stop(kExitWrongCall, checked);
  if (invocation->check_config)
    return std::puts("the configuration is valid") < 0 ? kExitFailed : 0;
  if (!invocation->migrate) return Serve(std::move(invocation->config));
  const absl::Status migrated = Migrate(invocation->config);
  return migrated.ok() ? 0 : Stop(kExitFailed, migrated);
}

}  // namespace
}  // namespace gridlevel

int main(int argc, char** argv) { return gridlevel::Main(argc, argv); }
