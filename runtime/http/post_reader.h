// Reads one POST request as its bytes come.

#ifndef GRIDLEVEL_RUNTIME_HTTP_POST_READER_H_
#define GRIDLEVEL_RUNTIME_HTTP_POST_READER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "runtime/http/post.h"

namespace gridlevel {

class PostReader {
 public:
  PostReader(size_t max_head_bytes, size_t max_body_bytes);
  ~PostReader();

  // Both take what they have used out of `bytes`. The head must be all there.
  absl::Status ReadHead(std::string& bytes, HttpPost& post);
  // Returns whether the body is whole.
  absl::StatusOr<bool> ReadBody(std::string& bytes, HttpPost& post);

 private:
  struct Parser;

  // Returns whether it has used any.
  absl::StatusOr<bool> Put(std::string& bytes);

  const size_t max_head_bytes_;
  const size_t max_body_bytes_;
  const std::unique_ptr<Parser> parser_;
};

// The whole response, after which the connection closes.
std::string ResponseText(const HttpReply& reply);

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_HTTP_POST_READER_H_
