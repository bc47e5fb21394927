// More connections than the server has room for.

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <deque>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/server.h"
#include "tests/edge/idle_stream.h"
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

// Each on a connection of its own, until one is turned away.
std::deque<IdleStream> OpenStreamsUntilRefused(const Server& server) {
  std::deque<IdleStream> streams;
  EXPECT_THROW(while (streams.size() < 300) streams.emplace_back(server.endpoint(), 2 * kPatience),
               std::runtime_error);
  return streams;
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
  LimitDescriptors(server.pid(), 200);
  {
    const std::deque<IdleStream> crowd = OpenStreamsUntilRefused(server);
    ASSERT_TRUE(Logs(server, "limit of 200 open files"));
    EXPECT_EQ(server.HttpGet("/readyz").status().message(), "HTTP 503");
    EXPECT_TRUE(server.HttpGet("/healthz").ok());
    EXPECT_EQ(server.Metric("gridlevel_open_streams"), crowd.size());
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

TEST(ConnectionsTest, AtMaxStreamsTheServerSaysSoAndRecovers) {
  const Server server({"--max-streams", "3"});
  {
    const std::deque<IdleStream> crowd = OpenStreamsUntilRefused(server);
    EXPECT_EQ(server.HttpGet("/readyz").status().message(), "HTTP 503");
    EXPECT_TRUE(Logs(server, "refusing streams at max-streams"));
  }
  ExpectToServeAgain(server);
}

int64_t OpenDescriptors(const Server& server) {
  const std::filesystem::directory_iterator files(absl::StrCat("/proc/", server.pid(), "/fd"));
  return std::distance(begin(files), end(files));
}

void ExpectBareConnectionsMakeWay(const Server& server, size_t count, int64_t most_descriptors) {
  const IdleStream earlier(server.endpoint(), kPatience);
  Process watcher(server.CliArguments({"watch"}));
  ASSERT_TRUE(Eventually([&] {
    server.Cli({"submit", "--power", "1kW", "--duration", "1h", "--by", "8h"});
    return !watcher.output().empty();
  }));

  const std::vector<Socket> crowd = Connect(server, count);
  ASSERT_NO_THROW({
    const IdleStream later(server.endpoint(), kPatience);
    EXPECT_TRUE(Eventually([&] { return server.Metric("gridlevel_open_streams") == 2; }));
  });
  EXPECT_TRUE(server.HttpGet("/readyz").ok());
  EXPECT_LT(OpenDescriptors(server), most_descriptors);
  EXPECT_EQ(watcher.errors(), "");
}

TEST(ConnectionsTest, BareConnectionsMakeWayNearTheDescriptorLimit) {
  const Server server;
  LimitDescriptors(server.pid(), 200);
  ExpectBareConnectionsMakeWay(server, 400, 170);
}

TEST(ConnectionsTest, BareConnectionsMakeWayPastMaxStreams) {
  LimitDescriptors(getpid(), 4096);
  ExpectBareConnectionsMakeWay(Server({"--max-streams", "10"}), 1300, 1030);
}

}  // namespace
}  // namespace gridlevel::testing
