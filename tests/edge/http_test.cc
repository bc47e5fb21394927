// HTTP clients that are slow, idle or costly.

#include <gmock/gmock.h>

#include "absl/time/clock.h"
#include "tests/e2e/server.h"
#include "tests/edge/sockets.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

constexpr char kOk[] = "HTTP/1.1 200";

std::string Get(const Server& server, const std::string& path, const std::string& headers = "") {
  const Socket socket = Socket::To(server.http_address());
  socket.Send("GET " + path + " HTTP/1.1\r\n" + headers + "\r\n");
  return socket.ReceiveAll();
}

std::vector<Socket> Connect(const Server& server, size_t count, const std::string& sending) {
  std::vector<Socket> sockets;
  while (sockets.size() < count) {
    sockets.push_back(Socket::To(server.http_address()));
    sockets.back().Send(sending);
  }
  return sockets;
}

TEST(HttpTest, ClientsThatSendAByteASecondHoldUpNeitherProbesNorAStop) {
  Server server;
  const std::vector<Socket> slow = Connect(server, 16, "GET /metrics HTTP/1.1\r\nX-Slow: ");
  const std::jthread dripping([&](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      for (const Socket& socket : slow) socket.Send("a");
      absl::SleepFor(absl::Seconds(1));
    }
  });
  for (const char* path : {"/healthz", "/readyz", "/metrics"})
    ASSERT_THAT(Get(server, path), StartsWith(kOk));
  EXPECT_EQ(server.Stop(), 0);
}

// The order of events stands in for a clock: no idle client had to time out for the probe's sake.
TEST(HttpTest, AProbeOvertakesIdleClients) {
  const Server server;
  const std::vector<Socket> idle = Connect(server, 48, "");
  EXPECT_THAT(Get(server, "/healthz"), StartsWith(kOk));
  idle.front().Send("GET /healthz HTTP/1.1\r\n\r\n");
  EXPECT_THAT(idle.front().ReceiveAll(), StartsWith(kOk));
}

TEST(HttpTest, AProbeGetsAPlaceAmongMoreClientsThanThereIsRoomFor) {
  const Server server;
  const std::vector<Socket> idle = Connect(server, 300, "GET /");
  const std::vector<Socket> deaf = Connect(server, 40, "GET /chart.min.js HTTP/1.1\r\n\r\n");
  EXPECT_THAT(Get(server, "/readyz"), StartsWith(kOk));
}

TEST(HttpTest, EndlessHeadersAreCutOff) {
  const Server server;
  std::string headers;
  while (headers.size() < 100'000) headers += "X-More: " + std::string(1000, 'a') + "\r\n";
  EXPECT_THAT(Get(server, "/healthz", headers), Not(StartsWith(kOk)));
  EXPECT_THAT(Get(server, "/healthz"), StartsWith(kOk));
}

TEST(HttpTest, NothingIsCompressedWithBrotli) {
  const Server server;
  for (const char* path : {"/metrics", "/", "/page.css"}) {
    EXPECT_THAT(Get(server, path, "Accept-Encoding: gzip, deflate, br\r\n"),
                HasSubstr("Content-Encoding: gzip"));
    const std::string plain = Get(server, path, "Accept-Encoding: br\r\n");
    EXPECT_THAT(plain, StartsWith(kOk));
    EXPECT_THAT(plain, Not(HasSubstr("Content-Encoding")));
  }
}

TEST(HttpTest, RangesDoNotMultiplyAResponse) {
  const Server server;
  EXPECT_EQ(Get(server, "/page.css", "Range: bytes=0-,0-,0-\r\n").size(),
            Get(server, "/page.css").size());
}

}  // namespace
}  // namespace gridlevel::testing
