// POST requests, for a service that takes any on its HTTP port.

#ifndef GRIDLEVEL_RUNTIME_HTTP_POST_H_
#define GRIDLEVEL_RUNTIME_HTTP_POST_H_

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace gridlevel {

struct HttpPost {
  // `name` is in lower case.
  std::optional<std::string> Header(const std::string& name) const {
    const auto found = headers.find(name);
    return found == headers.end() ? std::nullopt : std::optional(found->second);
  }

  std::string path;
  bool is_http_1_0 = false;
  std::map<std::string, std::string> headers;  // Those of one name are joined with commas.
  bool over_tls = false;
  std::vector<std::string> certificate_uris;
  std::string body;
};

struct HttpReply {
  int status = 200;
  std::string content_type;
  std::string body;
  std::map<std::string, std::string> headers;
};

// Thread-safe.
class PostHandler {
 public:
  using Done = std::function<void(const HttpReply&)>;

  virtual ~PostHandler() = default;

  virtual size_t max_body_bytes() const = 0;
  // Judges a request before its body is read. It must not wait.
  virtual std::optional<HttpReply> Refuse(const HttpPost& head) const = 0;
  // The reply to a request that is malformed, too large or one too many. `head` may be empty.
  virtual HttpReply Failure(const HttpPost& head, const absl::Status& why) const = 0;
  // Need not wait either: `done` may be called on any thread, at any later time.
  virtual void Answer(const HttpPost& post, Done done) const = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_HTTP_POST_H_
