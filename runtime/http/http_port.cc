#include "runtime/http/http_port.h"

#include <optional>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/model/status_macros.h"
#include "runtime/auth/token_file.h"
#include "runtime/http/connections.h"
#include "runtime/http/router.h"

namespace gridlevel {
namespace {

using httplib::Request;
using httplib::Response;

constexpr char kContentSecurityPolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

bool IsViewer(const TokenFile& tokens, const Request& request) {
  const std::string header = request.get_header_value("Authorization");
  absl::string_view rest = header;
  std::string token;
  if (absl::ConsumePrefix(&rest, "Bearer ")) {
    token = std::string(rest);
  } else if (absl::ConsumePrefix(&rest, "Basic ") && absl::Base64Unescape(rest, &token)) {
    token.erase(0, token.find(':') + 1);
  }
  // Not an operator's: that one should never travel over plain HTTP.
  const std::optional<Identity> identity = tokens.Find(Sha256(token));
  return identity && identity->role == Role::kViewer;
}

bool IsProbe(std::string_view path) { return path == "/healthz" || path == "/readyz"; }

// The routes that a service adds may wait, as the status page does for its zones.
HttpConnections::Lane LaneOf(std::string_view request) {
  using enum HttpConnections::Lane;
  const std::string_view target = request.substr(request.find(' ') + 1);
  const std::string_view path = target.substr(0, target.find_first_of(" ?"));
  if (IsProbe(path)) return kInstant;
  return path == "/metrics" ? kOwn : kShared;
}

class HttplibPort final : public HttpPort {
 public:
  explicit HttplibPort(Sources sources) : sources_(std::move(sources)) {
    server_.set_default_headers({{"Cache-Control", "no-store"},
                                 {"Content-Security-Policy", kContentSecurityPolicy},
                                 {"X-Content-Type-Options", "nosniff"}});
    server_.set_pre_routing_handler([this](const Request& request, Response& response) {
      return Refuse(request, response) ? httplib::Server::HandlerResponse::Handled
                                       : httplib::Server::HandlerResponse::Unhandled;
    });
    server_.Get("/healthz", [](const Request&, Response& response) {
      response.set_content("ok\n", kPlainText);
    });
    server_.Get("/readyz", [this](const Request&, Response& response) {
      const bool ready = sources_.ready().ok();
      response.status = ready ? 200 : 503;
      response.set_content(ready ? "ok\n" : "not serving; the log says why\n", kPlainText);
    });
    server_.Get("/metrics", [this](const Request&, Response& response) {
      response.set_content(sources_.metrics(), "text/plain; version=0.0.4; charset=utf-8");
    });
    if (sources_.add_routes) sources_.add_routes(server_);
  }

  absl::Status Listen(const Address& address) {
    absl::StatusOr<Listener> listener = Listener::Open(address);
    if (!listener.ok()) {
      return absl::UnavailableError(absl::StrCat("cannot serve HTTP on ", address.ToString(), ": ",
                                                 listener.status().message()));
    }
    port_ = listener->port;
    const auto respond = [this](std::string_view request) { return server_.Respond(request); };
    connections_.emplace(*std::move(listener), sources_.tls,
                         HttpConnections::Handlers{LaneOf, respond, sources_.posts});
    return absl::OkStatus();
  }

  int port() const override { return port_; }

 private:
  bool Refuse(const Request& request, Response& response) const {
    if (request.method != "GET" && request.method != "HEAD") {
      response.status = 405;
      return true;
    }
    if (IsProbe(request.path) || sources_.viewers == nullptr ||
        IsViewer(*sources_.viewers, request))
      return false;
    response.status = 401;
    response.set_header("WWW-Authenticate", "Basic realm=\"gridlevel\"");
    response.set_content("this needs a viewer's token\n", kPlainText);
    return true;
  }

  const Sources sources_;
  Router server_;
  std::optional<HttpConnections> connections_;
  int port_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpPort>> HttpPort::Start(const Address& address, Sources sources) {
  auto server = std::make_unique<HttplibPort>(std::move(sources));
  GRIDLEVEL_TRY(server->Listen(address));
  return server;
}

}  // namespace gridlevel
