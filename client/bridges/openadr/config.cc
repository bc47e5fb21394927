#include "client/bridges/openadr/config.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/bridges/openadr/http_client.h"
#include "runtime/settings/values.h"

namespace gridlevel::openadr {
namespace {

constexpr absl::Duration kUsualStaleness = absl::Minutes(15);

absl::StatusOr<Version> VersionNamed(const std::string& text) {
  // In TOML, 3.0 without quotes is the number 3.
  if (text == "3" || text == "3.0" || text == "3.0.1") return Version::k30;
  if (text == "3.1" || text == "3.1.0") return Version::k31;
  return settings::Expected("3.0 or 3.1", text);
}

absl::StatusOr<std::vector<std::string>> List(const std::string& text) {
  std::vector<std::string> items = absl::StrSplit(text, ',', absl::SkipWhitespace());
  for (std::string& item : items) absl::StripAsciiWhitespace(&item);
  return items;
}

absl::StatusOr<std::string> BaseUrl(const std::string& text) {
  if (text.find_first_of("?#") != std::string::npos)
    return absl::InvalidArgumentError("it must have no query");
  return std::string(absl::StripSuffix(text, "/"));
}

absl::StatusOr<absl::Duration> Pause(const std::string& text) {
  GRIDLEVEL_TRY_ASSIGN(const absl::Duration length, settings::Length(text));
  if (length >= absl::Milliseconds(100)) return length;
  return settings::Expected("at least 100ms", text);
}

absl::Status ReadTargets(Config& config) {
  for (const std::string& text : config.target_texts) {
    const std::pair<std::string, std::string> typed = absl::StrSplit(text, absl::MaxSplits('=', 1));
    if (config.version == Version::k31) {
      config.targets.push_back({.value = text});
    } else if (typed.first.empty() || typed.second.empty()) {
      return settings::Expected("for --targets in 3.0 a type and a value, such as GROUP=north",
                                text);
    } else {
      config.targets.push_back({typed.first, typed.second});
    }
  }
  return absl::OkStatus();
}

absl::Status CheckCredentials(const Config& config) {
  if (config.client_id.empty() == config.client_secret.is_set())
    return absl::InvalidArgumentError(
        "--client-id goes together with --client-secret or --client-secret-file");
  if (config.client_id.empty() && !config.token_url.empty())
    return absl::InvalidArgumentError("--token-url needs --client-id");
  GRIDLEVEL_TRY(bridge::CheckReadable(config.vtn_ca));
  return config.client_secret.Read().status();
}

}  // namespace

settings::Settings OwnSettings(Config& config) {
  using settings::Into;
  using settings::Switch;
  using settings::Text;

  const std::vector<settings::Option<Config>> own = {
      {"url", "URL", "The server's base, to which /programs is added", Into(BaseUrl, &Config::url)},
      {"protocol", "VERSION", "Which OpenADR it speaks: 3.0 or 3.1",
       Into(VersionNamed, &Config::version)},
      {"program", "NAMES", "The programs to follow, by name or id, with commas between",
       Into(List, &Config::programs)},
      {"targets", "LIST", "This site's targets, with commas between; in 3.0 each is TYPE=VALUE",
       Into(List, &Config::target_texts)},
      {"vtn-ca", "FILE", "Trust this authority for the server, in place of the system's",
       Into(Text, &Config::vtn_ca)},
      {"client-id", "TEXT", "For OAuth; a public tariff needs none",
       Into(Text, &Config::client_id)},
      {"client-secret", "TEXT", "Its secret; other users of the host can see a flag",
       Into(bridge::SecretText, &Config::client_secret)},
      {"client-secret-file", "FILE", "Holds that secret",
       Into(bridge::SecretFile, &Config::client_secret)},
      {"token-url", "URL",
       "Where to get tokens (default: where the server says, or its /auth/token)",
       Into(Text, &Config::token_url)},
      {"scope", "TEXT", "The OAuth scope to ask for (default none)", Into(Text, &Config::scope)},
      {"zone", "NAME", "The zone to feed (default default)", Into(bridge::Id, &Config::zone)},
      {"circuit", "NAME", "The circuit that the limits are for (default: the whole zone)",
       Into(bridge::Id, &Config::circuit)},
      {"source", "NAME", "Keeps the limits apart from the site's own (default openadr)",
       Into(bridge::Id, &Config::source)},
      {"prices", "", "Take prices (default true)", Into(Switch, &Config::prices)},
      {"limits", "", "Take import limits (default true)", Into(Switch, &Config::limits)},
      {"poll", "DURATION", "The time between polls (default 1m)", Into(Pause, &Config::poll)},
      {"stale-after", "DURATION",
       "When data counts as stale (default 15m, or three polls if that is longer)",
       Into(Pause, &Config::stale_after)},
  };
  return Bind(own, config);
}

absl::Status Finish(Config& config) {
  if (config.url.empty() || !config.version || config.programs.empty())
    return absl::InvalidArgumentError(
        "give --url, --protocol and --program, as the grid operator has told you");
  GRIDLEVEL_TRY(CheckUrl("--url", config.url, config.common.insecure));
  if (!config.token_url.empty())
    GRIDLEVEL_TRY(CheckUrl("--token-url", config.token_url, config.common.insecure));
  if (!config.prices && !config.limits)
    return absl::InvalidArgumentError("--prices and --limits cannot both be false");
  if (!config.stale_after) config.stale_after = std::max(kUsualStaleness, 3 * config.poll);
  if (config.stale_after <= config.poll)
    return absl::InvalidArgumentError("--stale-after must be longer than --poll");
  GRIDLEVEL_TRY(ReadTargets(config));
  return CheckCredentials(config);
}

}  // namespace gridlevel::openadr
