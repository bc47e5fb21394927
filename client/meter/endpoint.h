// Where a controller is, and how to prove who is calling.

#ifndef GRIDLEVEL_CLIENT_METER_ENDPOINT_H_
#define GRIDLEVEL_CLIENT_METER_ENDPOINT_H_

#include <string>

namespace gridlevel {

// The files are read again for each connection, so they can be renewed while a program runs.
struct Endpoint {
  std::string address = "127.0.0.1:50051";

  // TLS is on if any of these four is set. Without `ca_file`, the system's authorities are trusted.
  bool tls = false;
  std::string ca_file;
  std::string cert_file;  // With `key_file`, for mutual TLS. All files are PEM.
  std::string key_file;

  // A bearer token. The file wins if both are set.
  std::string token;
  std::string token_file;
  // Lets the token travel without TLS to an address other than loopback.
  bool insecure = false;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_METER_ENDPOINT_H_
