// The status page of a real server, as headless Chromium shows it.

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// The document once its scripts have run. The fragment names a zone.
std::string Browse(const Server& server, const std::string& fragment = "") {
  const TemporaryDirectory profile;
  Arguments arguments = {"chromium",
                         "--headless",
                         "--disable-gpu",
                         "--no-first-run",
                         "--disable-background-networking",
                         "--disable-component-update",
                         "--disable-sync",
                         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                         "--enable-logging=stderr",
                         "--user-data-dir=" + profile.Path("profile"),
                         "--virtual-time-budget=1500",
                         "--dump-dom",
                         absl::StrCat("http://", server.http_address(), "/", fragment)};
  if (geteuid() == 0) arguments.emplace_back("--no-sandbox");
  const Finished browser = RunToEnd(arguments);
  EXPECT_EQ(browser.exit_status, 0) << browser.errors;
  // Where script errors and breaches of the Content-Security-Policy show.
  EXPECT_THAT(browser.errors, Not(HasSubstr(":CONSOLE")));
  return absl::StrReplaceAll(browser.output, {{"&nbsp;", " "}});
}

// 4 kW for an hour, within the first two hours of the manual clock.
void Submit(const Server& server, const std::string& meter) {
  OrThrow(server.Exchange({FromText<v1::ConnectRequest>(absl::StrFormat(
      R"(commands { submit { request { meter_id: "%s" request_id: "r" power_watts: 4000
           duration { seconds: 3600 } deadline { seconds: 7200 } } } })",
      meter))}));
}

void SetSeries(const Server& server, const std::string& kind, double value) {
  server.Call(FromText<v1::SetSeriesRequest>(
      absl::StrFormat("kind: SERIES_KIND_%s points { value: %f }", kind, value)));
}

TEST(PageTest, SaysWhatToDoWhileThereAreNoRequests) {
  const Server server;
  const std::string page = Browse(server);
  EXPECT_THAT(page, HasSubstr(R"(<h1 id="name">default</h1>)"));
  EXPECT_THAT(page, HasSubstr(R"(<section id="no-requests" class="card hint">)"));
  EXPECT_THAT(page, HasSubstr(R"(<dl id="figures" hidden="">)"));
}

TEST(PageTest, ShowsTheSavingAndAnOverloadButNoMeter) {
  const Server server({"--clock", "manual", "--policy", "greedy"});
  SetSeries(server, "BASE_LOAD", 2000);
  Submit(server, "private-1");
  Submit(server, "private-2");
  server.AdvanceTo(absl::FromUnixSeconds(5400));
  SetSeries(server, "CAPACITY", 5000);

  const std::string page = Browse(server);
  EXPECT_THAT(page, HasSubstr("<dd>40% lower</dd><dd>6 kW, against 10 kW with no control</dd>"));
  // Six slots of 6 kW, against four of 10 kW and two of 2 kW: 1 - 216 / 408.
  EXPECT_THAT(page, HasSubstr("<dd>47% lower</dd><dd>than with no control, for 6 kWh"));
  EXPECT_THAT(page, HasSubstr("exceeds the capacity by 1 kW"));
  EXPECT_THAT(page, HasSubstr("1 Jan 1970, 01:30 UTC"));
  EXPECT_THAT(page, HasSubstr(R"(<dl id="service" hidden="">)"));
  // Only Chart.js gives the canvas a size.
  EXPECT_THAT(page, ::testing::ContainsRegex("<canvas[^>]* width="));
  for (const char* path : {"/api/zones", "/api/zone?name=default&hours=24"})
    EXPECT_THAT(OrThrow(server.HttpGet(path)), Not(HasSubstr("private")));
}

TEST(PageTest, ShowsTheServiceOnceALoadGoesWithout) {
  const Server server({"--clock", "manual", "--policy", "immediate"});
  SetSeries(server, "CAPACITY", 4000);
  for (const char* id : {"a", "b"})
    server.Cli({"submit", "--id", id, "--power", "4kW", "--duration", "3h", "--by", "2h",
                "--best-effort"});
  server.AdvanceTo(absl::FromUnixSeconds(9000));
  const std::string page = Browse(server);
  EXPECT_THAT(page, HasSubstr(R"(<dl id="service">)"));
  EXPECT_THAT(page, HasSubstr("<dd>8 kWh</dd><dd>of 24 kWh asked for</dd>"));
  EXPECT_THAT(page, HasSubstr("<dt>Got nothing</dt><dd>50%</dd><dd>1 of 2 requests"));
  EXPECT_THAT(page, HasSubstr("<dt>Mean wait</dt><dd>60 min</dd>"));
}

TEST(PageTest, ShowsTheCircuitsAsTextTheBillAndThatReadingsStopped) {
  const Server server({"--clock", "manual", "--policy", "immediate", "--measured-by", "main"});
  server.Call(FromText<v1::SetCircuitsRequest>(R"(circuits { name: "<b>top" capacity_watts: 8000 }
      circuits { name: "home" parent: "<b>top" meters: "private-*" })"));
  SetSeries(server, "PRICE", 250);
  server.Cli({"reading", "--power", "0W"});
  Submit(server, "private-1");
  server.AdvanceTo(absl::FromUnixSeconds(1800));
  server.Cli({"series", "set", "capacity", "3kW", "--circuit", "home"});

  const std::string page = Browse(server);
  EXPECT_THAT(page, HasSubstr("&lt;b&gt;top</a><small>1 below</small>"));
  EXPECT_THAT(page, HasSubstr("<span>4 kW · 50%</span>"));
  EXPECT_THAT(page, HasSubstr("exceeds the capacity of home by 1 kW"));
  EXPECT_THAT(page, HasSubstr("No readings of the zone since"));
  EXPECT_THAT(page, HasSubstr(R"(<li class="measured">)"));
  EXPECT_THAT(page, HasSubstr("<dt>Bill so far</dt><dd>0."));
  EXPECT_THAT(OrThrow(server.HttpGet("/api/zone?name=default&hours=24")),
              Not(HasSubstr("private")));
}

TEST(PageTest, KeepsAZonesNameAsText) {
  const Server server;
  server.Call(FromText<v1::CreateZoneRequest>(R"(zone: "<img src=x> & #1")"));
  const std::string page = Browse(server, "#zone=%3Cimg+src%3Dx%3E+%26+%231");
  EXPECT_THAT(page, HasSubstr(R"(<h1 id="name">&lt;img src=x&gt; &amp; #1</h1>)"));
  EXPECT_THAT(page, HasSubstr("<span>&lt;img src=x&gt; &amp; #1</span>"));
}

TEST(PageTest, KeepsAPeakOfOneSecondInAFewHundredPoints) {
  const Server server({"--clock", "manual", "--slot", "1s"});
  server.Call(FromText<v1::SetSeriesRequest>(R"(kind: SERIES_KIND_BASE_LOAD
      points { time { seconds: 80001 } value: 777 } points { time { seconds: 80002 } value: 1 })"));
  const std::string json = OrThrow(server.HttpGet("/api/zone?name=default&hours=24"));
  EXPECT_THAT(json, HasSubstr(R"("base":777)"));
  EXPECT_LT(json.size(), 50'000);
}

}  // namespace
}  // namespace gridlevel::testing
