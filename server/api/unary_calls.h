// The API's unary calls for a caller who did not come over gRPC. They meet the same roles, limits
// and relaying. Thread-safe, and nothing waits.

#ifndef GRIDLEVEL_SERVER_API_UNARY_CALLS_H_
#define GRIDLEVEL_SERVER_API_UNARY_CALLS_H_

#include <google/protobuf/descriptor.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace gridlevel {

// What a caller has shown.
struct Proof {
  std::optional<std::string> authorization;   // The header.
  std::vector<std::string> certificate_uris;  // Of a certificate that has been verified.
};

class UnaryCalls {
 public:
  using Method = google::protobuf::MethodDescriptor;
  // The response is serialized, like the request.
  using Done = std::function<void(const absl::StatusOr<std::string>& response)>;

  virtual ~UnaryCalls() = default;

  // The caller's identity, as a URI.
  virtual absl::StatusOr<std::string> Identify(const Proof& proof) const = 0;
  // Counts a call that has failed before it could be made.
  virtual void CountRefusal(const Method& method, const absl::Status& why) const = 0;
  virtual void Call(const Method& method, const std::string& identity, const std::string& request,
                    absl::Duration timeout, Done done) const = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_API_UNARY_CALLS_H_
