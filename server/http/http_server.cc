#include "server/http/http_server.h"

#include <httplib.h>

#include <cstring>
#include <thread>

#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "core/model/status_macros.h"
#include "server/auth/token_file.h"
#include "server/http/page_data.h"

namespace gridlevel {
namespace {

using httplib::Request;
using httplib::Response;

constexpr char kPlainText[] = "text/plain; charset=utf-8";
constexpr size_t kThreads = 16;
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

// httplib compresses application/* types only if they name no charset. That is as well: it does so
// for each response anew, at Brotli's slowest setting.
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

class HttplibServer final : public HttpServer {
 public:
  explicit HttplibServer(Sources sources) : sources_(std::move(sources)) {
    server_.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
    // The default sets SO_REUSEPORT, which would let two controllers share a port unnoticed.
    server_.set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    // An idle connection holds a thread, and would delay a stop.
    server_.set_keep_alive_max_count(1)
        .set_keep_alive_timeout(2)
        .set_read_timeout(2)
        .set_payload_max_length(0);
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

  ~HttplibServer() override {
    if (!thread_.joinable()) return;
    server_.stop();
    thread_.join();
  }

  absl::Status Listen(const Address& address) {
    errno = 0;
    port_ = address.port == 0
                ? server_.bind_to_any_port(address.host)
                : (server_.bind_to_port(address.host, address.port) ? address.port : -1);
    if (port_ < 0) {
      return absl::UnavailableError(
          "cannot serve HTTP on " + address.ToString() + ": " +
          (errno != 0 ? std::strerror(errno) : "the address cannot be resolved"));
    }
    thread_ = std::thread([this] { server_.listen_after_bind(); });
    // Until then, stop() would do nothing.
    while (!server_.is_running()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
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
      SendJson(ZoneJson(sources_.zones, request.get_param_value("name"), absl::Hours(hours)),
               response);
    });
  }

  bool Refuse(const Request& request, Response& response) const {
    if (request.method != "GET" && request.method != "HEAD") {
      response.status = 405;
      return true;
    }
    const bool is_probe = request.path == "/healthz" || request.path == "/readyz";
    if (is_probe || sources_.viewers == nullptr || IsViewer(*sources_.viewers, request))
      return false;
    response.status = 401;
    response.set_header("WWW-Authenticate", "Basic realm=\"gridlevel\"");
    response.set_content("this needs a viewer's token\n", kPlainText);
    return true;
  }

  const Sources sources_;
  httplib::Server server_;
  std::thread thread_;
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
