#include "runtime/http/post_reader.h"

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"

namespace gridlevel {

namespace http = boost::beast::http;

struct PostReader::Parser : http::request_parser<http::string_body> {};

PostReader::PostReader(size_t max_head_bytes, size_t max_body_bytes)
    : max_head_bytes_(max_head_bytes),
      max_body_bytes_(max_body_bytes),
      parser_(std::make_unique<Parser>()) {
  parser_->header_limit(max_head_bytes);
  parser_->body_limit(max_body_bytes);
}

PostReader::~PostReader() = default;

absl::Status PostReader::ReadHead(std::string& bytes, HttpPost& post) {
  if (bytes.find("\r\n\r\n") == std::string::npos)
    return absl::InvalidArgumentError("the request's lines must end with CR and LF");
  GRIDLEVEL_TRY(Put(bytes).status());
  if (!parser_->is_header_done())
    return absl::InvalidArgumentError("the request's head is not whole");
  const auto& head = parser_->get();
  const std::string target = head.target();
  post.path = target.substr(0, target.find('?'));
  post.is_http_1_0 = head.version() == 10;
  for (const auto& field : head) {
    std::string& value = post.headers[absl::AsciiStrToLower(std::string(field.name_string()))];
    absl::StrAppend(&value, value.empty() ? "" : ", ", std::string(field.value()));
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> PostReader::ReadBody(std::string& bytes, HttpPost& post) {
  parser_->eager(true);
  for (bool has_used = true; has_used && !bytes.empty() && !parser_->is_done();) {
    GRIDLEVEL_TRY_ASSIGN(has_used, Put(bytes));
  }
  if (parser_->is_done()) {
    post.body = std::move(parser_->get().body());
    return true;
  }
  if (bytes.size() > max_head_bytes_)
    return absl::InvalidArgumentError("a chunk's header is too long");
  return false;
}

absl::StatusOr<bool> PostReader::Put(std::string& bytes) {
  boost::system::error_code error;
  size_t used = 0;
  try {
    used = parser_->put(boost::asio::buffer(bytes), error);
  } catch (const std::length_error&) {  // Beast throws for a field of 64 KiB.
    error = http::error::header_limit;
  }
  bytes.erase(0, used);
  if (error == http::error::body_limit)
    return absl::ResourceExhaustedError(
        absl::StrCat("the body has over ", max_body_bytes_, " bytes"));
  if (error && error != http::error::need_more)
    return absl::InvalidArgumentError("the request is not valid HTTP: " + error.message());
  return used > 0;
}

std::string ResponseText(const HttpReply& reply) {
  const std::string reason = http::obsolete_reason(static_cast<http::status>(reply.status));
  std::string text =
      absl::StrCat("HTTP/1.1 ", reply.status, " ", reason, "\r\nContent-Type: ", reply.content_type,
                   "\r\nContent-Length: ", reply.body.size(),
                   "\r\nCache-Control: no-store\r\nConnection: close\r\n"
                   "X-Content-Type-Options: nosniff\r\n");
  for (const auto& [name, value] : reply.headers) absl::StrAppend(&text, name, ": ", value, "\r\n");
  absl::StrAppend(&text, "\r\n", reply.body);
  return text;
}

}  // namespace gridlevel
