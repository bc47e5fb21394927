#include "client/bridges/ocpp/command.h"

#include <cstdio>

#include "client/bridges/ocpp/central_system.h"
#include "runtime/log/log.h"
#include "runtime/process/service_process.h"
#include "runtime/tls/tls_files.h"

namespace gridlevel::ocpp {
namespace {

constexpr char kProgram[] = "gridlevel-bridge";
constexpr size_t kLeastPasswordBytes = 16;  // As OCPP asks.

void WarnOfWeakCredentials(const Config& config) {
  for (const auto& [id, charger] : config.chargers) {
    if (!charger.password.empty() && charger.password.size() < kLeastPasswordBytes)
      Log(LogLevel::kWarning, "a charger's password has fewer than 16 characters",
          {{"charger", id}});
  }
  if (config.has_passwords && config.tls_cert.empty() && !config.listen.is_loopback())
    Log(LogLevel::kWarning,
        "without --tls-cert, the chargers' passwords can be read on the network");
}

}  // namespace

int RunCommand(int argc, const char* const* argv) {
  PrepareToServe();
  const absl::StatusOr<Invocation> invocation = ParseCommandLine(argc, argv);
  if (!invocation.ok()) return Exit(kProgram, kExitWrongCall, invocation.status());
  if (!invocation->print.empty())
    return std::fputs(invocation->print.c_str(), stdout) < 0 ? kExitFailed : 0;
  const Config& config = invocation->config;
  absl::Status checked = SetLogLevel(config.common.log_level);
  checked.Update(CheckCommon(config.common));
  checked.Update(TlsFiles::Open({config.tls_cert, config.tls_key}).status());
  if (!checked.ok()) return Exit(kProgram, kExitWrongCall, checked);
  WarnOfWeakCredentials(config);
  if (invocation->check_config)
    return std::puts("the configuration is valid") < 0 ? kExitFailed : 0;

  const absl::Status served =
      Serve(config.common, [&](bridge::Loop& loop) { return StartCentralSystem(loop, config); });
  return served.ok() ? 0 : Exit(kProgram, kExitFailed, served);
}

}  // namespace gridlevel::ocpp
