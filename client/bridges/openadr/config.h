// The settings of `gridlevel-bridge openadr`.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_CONFIG_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_CONFIG_H_

#include <optional>
#include <string>
#include <vector>

#include "client/bridges/common/command.h"
#include "client/bridges/common/secret.h"
#include "client/bridges/openadr/event.h"

namespace gridlevel::openadr {

struct Config {
  bridge::CommonConfig common{.http = {"127.0.0.1", 9467}};

  std::string url;  // Without a final slash.
  std::optional<Version> version;
  std::vector<std::string> programs;
  std::vector<Target> targets;
  std::string vtn_ca;

  std::string client_id;
  bridge::Secret client_secret;
  std::string token_url;
  std::string scope;

  std::string zone = "default";
  std::string circuit;
  std::string source = "openadr";
  bool prices = true;
  bool limits = true;
  absl::Duration poll = absl::Minutes(1);
  std::optional<absl::Duration> stale_after;  // Set by Finish().

  std::vector<std::string>
      target_texts;  // As given, since how they are read depends on the version.
};

settings::Settings OwnSettings(Config& config);
absl::Status Finish(Config& config);

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_CONFIG_H_
