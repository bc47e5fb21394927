#include "server/http/http_server.h"

#include <optional>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "core/model/status_macros.h"
#include "server/auth/token_file.h"
#include "server/http/connections.h"
#include "server/http/page_data.h"
#include "server/http/router.h"

namespace gridlevel {
namespace {

using httplib::Request;
using httplib::Response;

constexpr char kPlainText[] = "text/plain; charset=utf-8";
constexpr char kContentSecurityPolicy[] =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

struct PageFile {
  std::string_view name;
  const char* contents;
};
constexpr PageFile kPageFiles[] = {
#include "page_files.inc"
};

constexpr char kJson[] = "application/json; charset=utf-8";
const char* ContentType(std::string_view name) {
  if (name.ends_with(".js")) return "application/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  if (name.ends_with(".svg")) return "image/svg+xml";
  return "text/html; charset=utf-8";
}

void SendJson(const absl::StatusOr<std::string>& json, Response& response) {
  if (json.ok()) {
    response.set_content(*json, kJson);
  } else if (absl::IsNotFound(json.status()) || absl::IsInvalidArgument(json.status())) {
    response.status = 404;
    response.set_content("there is no such zone\n", kPlainText);
  } else {
    // The cause may name a database or a replica, and the page may be public.
    response.status = 503;
    response.set_content("the zone cannot be read at the moment\n", kPlainText);
  }
}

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

// The status page's requests wait for their zones.
HttpConnections::Lane LaneOf(std::string_view request) {
  using enum HttpConnections::Lane;
  const std::string_view target = request.substr(request.find(' ') + 1);
  const std::string_view path = target.substr(0, target.find_first_of(" ?"));
  if (IsProbe(path)) return kInstant;
  return path == "/metrics" ? kOwn : kShared;
}

class HttplibServer final : public HttpServer {
 public:
  explicit HttplibServer(Sources sources) : sources_(std::move(sources)) {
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
    ServePage();
  }

  absl::Status Listen(const Address& address) {
    absl::StatusOr<Listener> listener = Listener::Open(address);
    if (!listener.ok()) {
      return absl::UnavailableError(absl::StrCat("cannot serve HTTP on ", address.ToString(), ": ",
                                                 listener.status().message()));
    }
    port_ = listener->port;
    const auto respond = [this](std::string_view request) { return server_.Respond(request); };
    connections_.emplace(*std::move(listener), HttpConnections::Handlers{LaneOf, respond});
    return absl::OkStatus();
  }

  int port() const override { return port_; }

 private:
  void ServePage() {
    for (const PageFile& file : kPageFiles) {
      const std::string path = file.name == "index.html" ? "/" : "/" + std::string(file.name);
      server_.Get(path, [&file](const Request&, Response& response) {
        response.set_content(file.contents, ContentType(file.name));
      });
    }
    server_.Get("/api/zones", [this](const Request&, Response& response) {
      SendJson(ZoneListJson(sources_.zones), response);
    });
    server_.Get("/api/zone", [this](const Request& request, Response& response) {
      int hours = 0;
      if (!absl::SimpleAtoi(request.get_param_value("hours"), &hours) || hours < 1) {
        response.status = 400;
        response.set_content("hours must be a positive whole number\n", kPlainText);
        return;
      }
      SendJson(ZoneJson(sources_.zones, request.get_param_value("name"), absl::Hours(hours),
                        request.get_param_value("circuit")),
               response);
    });
  }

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

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const Address& address,
                                                              Sources sources) {
  auto server = std::make_unique<HttplibServer>(std::move(sources));
  GRIDLEVEL_TRY(server->Listen(address));
  return server;
}

}  // namespace gridlevel
