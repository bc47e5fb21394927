// More connections than the server has room for.

#include <gmock/gmock.h>
#include <sys/resource.h>

#include "absl/strings/match.h"
#include "tests/e2e/server.h"
#include "tests/edge/sockets.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

void LimitDescriptors(pid_t process, rlim_t count) {
  rlimit limit{};
  ASSERT_EQ(prlimit(process, RLIMIT_NOFILE, nullptr, &limit), 0);
  limit.rlim_cur = count;
  ASSERT_EQ(prlimit(process, RLIMIT_NOFILE, &limit, nullptr), 0);
}

std::vector<Socket> Connect(const Server& server, size_t count) {
  std::vector<Socket> sockets;
  while (sockets.size() < count) sockets.push_back(Socket::To(server.address()));
  return sockets;
}

bool Logs(const Server& server, const std::string& text) {
  return Eventually([&] { return absl::StrContains(server.log(), text); });
}

void ExpectToServeAgain(const Server& server) {
  EXPECT_TRUE(Eventually([&] { return server.HttpGet("/readyz").ok(); }));
  EXPECT_TRUE(Eventually([&] { return server.controller().GetZone("default").ok(); }));
}

TEST(ConnectionsTest, NearTheDescriptorLimitTheServerSaysSoAndRecovers) {
  const Server server;
  const OperatorClient connected = server.controller();
  OrThrow(connected.GetZone("default"));
  LimitDescriptors(server.pid(), 200);
  {
    const std::vector<Socket> crowd = Connect(server, 300);
    ASSERT_TRUE(Logs(server, "limit of 200 open files"));
    EXPECT_EQ(server.HttpGet("/readyz").status().message(), "HTTP 503");
    EXPECT_TRUE(server.HttpGet("/healthz").ok());
    EXPECT_TRUE(connected.Call(FromText<v1::CreateZoneRequest>("zone:'north'")).ok());
  }
  ExpectToServeAgain(server);
  EXPECT_TRUE(Logs(server, "ready again"));
}

TEST(ConnectionsTest, BothPortsOutliveHavingNoDescriptorAtAll) {
  const Server server;
  LimitDescriptors(server.pid(), 8);
  const Socket meter = Socket::To(server.address());
  const Socket probe = Socket::To(server.http_address());
  probe.Send("GET /healthz HTTP/1.0\r\n\r\n");
  ASSERT_TRUE(Logs(server, "Too many open files"));
  LimitDescriptors(server.pid(), 200);
  EXPECT_THAT(probe.ReceiveAll(), HasSubstr("200 OK"));
  ExpectToServeAgain(server);
}

TEST(ConnectionsTest, ConnectionsWithoutStreamsAreLimitedToo) {
  LimitDescriptors(getpid(), 4096);
  const Server server({"--max-streams", "10"});
  {
    const std::vector<Socket> crowd = Connect(server, 1100);
    ASSERT_TRUE(Logs(server, "more than max-streams"));
    EXPECT_EQ(server.HttpGet("/readyz").status().message(), "HTTP 503");
  }
  ExpectToServeAgain(server);
}

}  // namespace
}  // namespace gridlevel::testing
