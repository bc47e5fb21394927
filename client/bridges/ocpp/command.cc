#include "client/bridges/ocpp/command.h"

#include "client/bridges/ocpp/central_system.h"
#include "runtime/log/log.h"
#include "runtime/tls/tls_files.h"

namespace gridlevel::ocpp {
namespace {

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
  Config config;
  const auto finish = [&](const settings::TomlFile& file) {
    GRIDLEVEL_TRY(Finish(file, config));
    GRIDLEVEL_TRY(TlsFiles::Open({config.tls_cert, config.tls_key}).status());
    WarnOfWeakCredentials(config);
    return absl::OkStatus();
  };
  const bridge::Command command{
      .name = "ocpp",
      .description =
          "A central system for OCPP 1.6J and 2.0.1, which delays cars as a gridlevel controller "
          "says.",
      .common = config.common,
      .own = OwnSettings(config),
      .tables = {{"chargers", kHowToWriteCharger}},
      .advice = {{"password", "give each charger a password of its own, under [ocpp.chargers.ID]"}},
      .finish = finish,
      .make = [&](bridge::Loop& loop) { return StartCentralSystem(loop, config); }};
  return bridge::Run(command, argc, argv);
}

}  // namespace gridlevel::ocpp
