#include "client/bridges/common/common_config.h"

#include "absl/strings/str_cat.h"
#include "client/meter/channel.h"
#include "client/meter/ids.h"
#include "runtime/auth/token_file.h"
#include "runtime/settings/values.h"

namespace gridlevel::bridge {
namespace {

// Leaves room in a meter's id for the device's own.
constexpr size_t kMaxPrefixBytes = 64;

absl::StatusOr<std::string> MeterPrefix(const std::string& text) {
  if (text.size() <= kMaxPrefixBytes && meter::CanSendId(text) && !HasControlCharacter(text))
    return text;
  return settings::Expected("at most 64 bytes, without control characters", text);
}

template <typename Parse, typename T>
auto IntoController(Parse parse, T Endpoint::* field) {
  return settings::With(
      parse, [=](CommonConfig& config, const T& value) { config.controller.*field = value; });
}

}  // namespace

absl::StatusOr<std::string> Id(const std::string& text) {
  if (!text.empty() && meter::CanSendId(text) && !HasControlCharacter(text)) return text;
  return settings::Expected("1 to 128 bytes, without control characters", text);
}

std::vector<settings::Option<CommonConfig>> CommonOptions(const CommonConfig& defaults) {
  using settings::Into;
  using settings::Switch;
  using settings::Text;
  return {
      {"server", "ADDRESS", "The controller (default 127.0.0.1:50051)",
       IntoController(Text, &Endpoint::address)},
      {"tls", "", "Use TLS to the controller, and trust the system's authorities",
       IntoController(Switch, &Endpoint::tls)},
      {"ca", "FILE", "Use TLS to the controller, and trust this authority",
       IntoController(Text, &Endpoint::ca_file)},
      {"cert", "FILE", "A client certificate for the controller",
       IntoController(Text, &Endpoint::cert_file)},
      {"key", "FILE", "That certificate's private key", IntoController(Text, &Endpoint::key_file)},
      {"token-file", "FILE", "Holds a bearer token for the controller",
       IntoController(Text, &Endpoint::token_file)},
      {"meter-prefix", "TEXT", "Put before each device's id to make its meter's (default none)",
       Into(MeterPrefix, &CommonConfig::meter_prefix)},
      {"http", "ADDRESS",
       "Where to serve metrics and probes (default " + defaults.http.ToString() + ")",
       Into(Address::Parse, &CommonConfig::http)},
      {"viewers", "FILE", "A token file like the controller's; its viewers may read the metrics",
       Into(Text, &CommonConfig::viewers)},
      {"public-http", "", "Show metrics without a token (default on loopback only)",
       Into(Switch, &CommonConfig::public_http)},
      {"insecure", "",
       "Allow addresses beyond loopback without credentials, and a token without TLS",
       settings::With(Switch, [](CommonConfig& config,
                                 bool on) { config.insecure = config.controller.insecure = on; })},
      {"data-dir", "DIR",
       "Where to keep what must outlast a restart (default gridlevel-bridge-data)",
       Into(Text, &CommonConfig::data_dir)},
      {"log-level", "LEVEL", "debug, info (default), warning or error",
       Into(Text, &CommonConfig::log_level)},
  };
}

absl::Status CheckCommon(const CommonConfig& config) {
  GRIDLEVEL_TRY(Channel::Open(config.controller).status());
  if (!config.viewers.empty()) return TokenFile::Open(config.viewers).status();
  if (config.public_http.value_or(config.http.is_loopback() || config.insecure))
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("refusing to serve HTTP on ", config.http.ToString(),
                   " without credentials: give --viewers, or pass --public-http or --insecure"));
}

}  // namespace gridlevel::bridge
