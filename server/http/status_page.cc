#include "server/http/status_page.h"

#include <httplib.h>

#include "absl/strings/numbers.h"
#include "runtime/http/http_port.h"
#include "server/http/page_data.h"

namespace gridlevel {
namespace {

using httplib::Request;
using httplib::Response;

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

}  // namespace

void AddStatusPage(ZoneReader& zones, httplib::Server& server) {
  for (const PageFile& file : kPageFiles) {
    const std::string path = file.name == "index.html" ? "/" : "/" + std::string(file.name);
    server.Get(path, [&file](const Request&, Response& response) {
      response.set_content(file.contents, ContentType(file.name));
    });
  }
  server.Get("/api/zones", [&zones](const Request&, Response& response) {
    SendJson(ZoneListJson(zones), response);
  });
  server.Get("/api/zone", [&zones](const Request& request, Response& response) {
    int hours = 0;
    if (!absl::SimpleAtoi(request.get_param_value("hours"), &hours) || hours < 1) {
      response.status = 400;
      response.set_content("hours must be a positive whole number\n", kPlainText);
      return;
    }
    SendJson(ZoneJson(zones, request.get_param_value("name"), absl::Hours(hours),
                      request.get_param_value("circuit")),
             response);
  });
}

}  // namespace gridlevel
