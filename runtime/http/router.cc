#include "runtime/http/router.h"

#include "absl/strings/match.h"

namespace gridlevel {
namespace {

class MemoryStream final : public httplib::Stream {
 public:
  MemoryStream(std::string_view input, std::string& output) : input_(input), output_(output) {}

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  ssize_t read(char* bytes, size_t size) override {
    const size_t count = input_.copy(bytes, size);
    input_.remove_prefix(count);
    return static_cast<ssize_t>(count);
  }
  ssize_t write(const char* bytes, size_t size) override {
    output_.append(bytes, size);
    return static_cast<ssize_t>(size);
  }
  void get_remote_ip_and_port(std::string&, int&) const override {}
  void get_local_ip_and_port(std::string&, int&) const override {}
  socket_t socket() const override { return INVALID_SOCKET; }

 private:
  std::string_view input_;
  std::string& output_;
};

// Takes away a client's means to make a response costly. httplib prefers Brotli, at its slowest
// setting, and copies the body for each range that is asked for.
void KeepCheap(httplib::Request& request) {
  const bool takes_gzip = absl::StrContains(request.get_header_value("Accept-Encoding"), "gzip");
  request.headers.erase("Accept-Encoding");
  if (takes_gzip) request.set_header("Accept-Encoding", "gzip");
  request.ranges.clear();
}

}  // namespace

std::string Router::Respond(std::string_view request) {
  std::string response;
  MemoryStream stream(request, response);
  bool closed_by_client = false;
  process_request(stream, /*close_connection=*/true, closed_by_client, KeepCheap);
  return response;
}

}  // namespace gridlevel
