// HTTP requests through libcurl, each bounded in time and size. It follows no redirect, so a token
// goes only where it is meant to.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OPENADR_HTTP_CLIENT_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OPENADR_HTTP_CLIENT_H_

#include <atomic>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace gridlevel::openadr {

using Fields = std::vector<std::pair<std::string, std::string>>;

// For a query, or the body of a form.
std::string Encode(const Fields& fields);

// It must be https, unless it is on loopback or `insecure` is set. The error begins with `name`.
absl::Status CheckUrl(const std::string& name, const std::string& url, bool insecure);

struct HttpResponse {
  int status = 0;
  std::string body;
};

class HttpClient {
 public:
  // A request fails soon after `stopping` is set.
  HttpClient(std::string ca_file, const std::atomic<bool>& stopping);

  // `token` may be empty.
  absl::StatusOr<HttpResponse> Get(const std::string& url, const std::string& token);
  absl::StatusOr<HttpResponse> PostForm(const std::string& url, const Fields& form);

 private:
  absl::StatusOr<HttpResponse> Perform(const std::string& url, const std::string& token);

  const std::string ca_file_;
  const std::atomic<bool>& stopping_;
  const std::unique_ptr<void, void (*)(void*)> handle_;  // Keeps the connection between requests.
};

}  // namespace gridlevel::openadr

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OPENADR_HTTP_CLIENT_H_
