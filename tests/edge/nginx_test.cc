// The example meters behind nginx, which resets a stream that has been idle for a while.

#include <gmock/gmock.h>

#include "absl/strings/match.h"
#include "absl/strings/substitute.h"
#include "absl/time/clock.h"
#include "tests/e2e/server.h"
#include "tests/edge/sockets.h"

namespace gridlevel::testing {
namespace {

// One process, so that no worker outlives the test.
constexpr char kConfiguration[] = R"(
daemon off; master_process off; pid $0/nginx.pid; error_log stderr info;
events {}
http {
  access_log off;
  client_body_temp_path $0/body; proxy_temp_path $0/proxy; fastcgi_temp_path $0/fastcgi;
  uwsgi_temp_path $0/uwsgi; scgi_temp_path $0/scgi;
  server { listen $1 http2; location / { grpc_pass grpc://$2; $3 } }
})";

void ExpectBothToFinish(const std::string& directives, absl::Duration idle, bool are_reset) {
  const Server server;
  server.AdvanceTo(absl::Now());
  const std::string address = Socket::Listening().address();
  const std::string file = server.WriteFile(
      "nginx.conf",
      absl::Substitute(kConfiguration, server.Path("."), address, server.address(), directives));
  const Process nginx({"/usr/sbin/nginx", "-e", "stderr", "-c", file});
  ASSERT_TRUE(Eventually([&] { return absl::StrContains(nginx.errors(), "nginx/"); }))
      << nginx.errors();

  const std::string stubs = "PYTHONPATH=" GRIDLEVEL_PYTHON_STUBS;
  const std::string script = GRIDLEVEL_SOURCE_DIRECTORY "/examples/python/meter.py";
  Process python({"/usr/bin/env", stubs, "/usr/bin/python3", script, address});
  Process node({"node", GRIDLEVEL_SOURCE_DIRECTORY "/examples/node/meter.mjs", address});
  for (Process* meter : {&python, &node})
    ASSERT_TRUE(meter->WaitForOutput("planned start", kPatience)) << meter->errors();
  absl::SleepFor(idle);
  for (const Process* meter : {&python, &node}) {
    const auto was_reset = [&] { return absl::StrContains(meter->errors(), "RST_STREAM"); };
    ASSERT_TRUE(Eventually([&] { return was_reset() == are_reset; })) << meter->errors();
  }

  server.AdvanceTo(absl::Now() + absl::Hours(9));
  for (Process* meter : {&python, &node}) {
    EXPECT_EQ(meter->Wait(kPatience), 0) << meter->errors();
    EXPECT_THAT(meter->output(), ::testing::HasSubstr("STATE_DONE"));
  }
  EXPECT_EQ(server.Bookings().size(), 2);
}

TEST(NginxTest, TheExamplesReconnect) {
  ExpectBothToFinish("grpc_read_timeout 2s;", absl::Seconds(2), /*are_reset=*/true);
}

TEST(NginxTest, DISABLED_SlowTheServersPingsKeepStreamsOpenUnderTheDefaults) {
  ExpectBothToFinish("", absl::Seconds(125), /*are_reset=*/false);
}

}  // namespace
}  // namespace gridlevel::testing
