#include "client/cli/connection_flags.h"

#include <cstdlib>

namespace gridlevel::cli {

Endpoint EndpointFromEnvironment() {
  Endpoint endpoint;
  const char* server = std::getenv("GRIDLEVEL_SERVER");
  if (server != nullptr && *server != '\0') endpoint.address = server;
  if (const char* token = std::getenv("GRIDLEVEL_TOKEN")) endpoint.token = token;
  return endpoint;
}

void AddCredentials(CLI::App& command, Endpoint& endpoint) {
  const auto add = [&](const char* name, std::string& value, const char* help) {
    command.add_option(name, value, help)->type_name("FILE")->group("Connection");
  };
  add("--ca", endpoint.ca_file, "Use TLS, and trust this authority");
  add("--cert", endpoint.cert_file, "A client certificate, for mutual TLS");
  add("--key", endpoint.key_file, "That certificate's private key");
  add("--token-file", endpoint.token_file, "Holds a bearer token (default $GRIDLEVEL_TOKEN)");
  command.add_flag("--tls", endpoint.tls, "Use TLS, and trust the system's authorities")
      ->group("Connection");
  command.add_flag("--insecure", endpoint.insecure, "Let the token leave this host without TLS")
      ->group("Connection");
}

}  // namespace gridlevel::cli
