// Three replicas on one PostgreSQL, under load, while things go wrong.

#include "tests/fault/replicas.h"

#include <gmock/gmock.h>

#include <filesystem>

#include "absl/strings/str_cat.h"
#include "tests/fault/certificates.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

class FailoverTest : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(replicas_.Balance(zones_.size()));
    traffic_.emplace(replicas_.Addresses(), zones_);
    // Until some starts are firm.
    ASSERT_TRUE(Eventually([&] { return replicas_[0].Status().running_requests() > 0; }));
  }

  void TearDown() override {
    ASSERT_TRUE(traffic_->MakesProgress());
    ASSERT_TRUE(replicas_.Balance(zones_.size()));
    traffic_->ExpectAllKept(replicas_[1]);
  }

  bool OthersServeAllZones() const {
    return Eventually([&] {
      return replicas_.ServedBy(1).size() + replicas_.ServedBy(2).size() == zones_.size();
    });
  }

  Replicas replicas_{3, kFastRealClock};
  const std::vector<std::string> zones_ = replicas_.CreateZones(2);
  std::optional<Traffic> traffic_;
};

TEST_F(FailoverTest, KillingAnOwner) {
  replicas_[0].Stop(SIGKILL);
  ASSERT_TRUE(OthersServeAllZones());
  ASSERT_TRUE(traffic_->MakesProgress());
  replicas_[0].Start();
}

TEST_F(FailoverTest, PausingAnOwnerPastItsLease) {
  replicas_[0].Signal(SIGSTOP);
  EXPECT_TRUE(OthersServeAllZones());
  EXPECT_TRUE(traffic_->MakesProgress());
  replicas_[0].Signal(SIGCONT);
}

TEST_F(FailoverTest, RestartingTheReplicasInTurn) {
  for (size_t i = 0; i < 3; ++i) {
    EXPECT_EQ(replicas_[i].Stop(), 0);
    ASSERT_TRUE(traffic_->MakesProgress());
    replicas_[i].Start();
  }
}

TEST_F(FailoverTest, RestartingPostgres) {
  replicas_.postgres().Crash();
  for (size_t i = 0; i < 3; ++i)
    ASSERT_TRUE(Eventually([&] { return !replicas_[i].HttpGet("/readyz").ok(); }));
  const int64_t acknowledged = traffic_->acknowledged();
  // Until the leases have run out too.
  EXPECT_TRUE(Eventually([&] {
    return absl::IsUnavailable(AnswerTo(replicas_[0], DayRequest("m", "r"), "unknown").status());
  }));
  EXPECT_EQ(traffic_->acknowledged(), acknowledged);
  replicas_.postgres().Start();
}

TEST(ReplicasTest, ZonesSpreadOutAndNothingIsCountedTwice) {
  Replicas replicas(1, {"--clock", "manual"});
  const std::vector<std::string> zones = replicas.CreateZones(29);
  for (const std::string& zone : zones) OrThrow(AnswerTo(replicas[0], DayRequest("m", "r"), zone));
  replicas.Add();
  replicas.Add();
  ASSERT_TRUE(replicas.Balance(zones.size()));
  for (const std::string& zone : zones) OrThrow(AnswerTo(replicas[1], DayRequest("m", "r"), zone));
  replicas[2].AdvanceTo(absl::FromUnixSeconds(86'400));

  double accepted = 0;
  double joules = 0;
  for (size_t i = 0; i < 3; ++i) {
    for (const std::string& zone : i == 0 ? zones : replicas.ServedBy(i)) {
      accepted += replicas[i].Metric("gridlevel_requests_total{outcome=\"accepted\",zone=\"" +
                                     zone + "\"}");
    }
    for (const std::string& zone : replicas.ServedBy(i))
      joules += replicas[i].Metric("gridlevel_energy_joules{zone=\"" + zone + "\"}");
  }
  EXPECT_EQ(accepted, 30);
  EXPECT_EQ(joules, 30 * 3.6e6);
  const v1::ListZonesResponse listed = replicas[1].Call(v1::ListZonesRequest());
  EXPECT_EQ(std::ranges::count_if(
                listed.zones(),
                [](const v1::Zone& zone) { return zone.status().energy_watt_hours() == 1000; }),
            30);

  replicas[1].Call(FromText<v1::DeleteZoneRequest>("zone:'" + replicas.ServedBy(0).at(0) + "'"));
  EXPECT_TRUE(replicas.Balance(29));
}

TEST(ReplicasTest, AnIdentitySurvivesForwardingOverTls) {
  Authority authority;
  const Endpoint own = authority.Issue("IP:127.0.0.1");
  const Replicas replicas(
      2,
      {"--clock", "manual", "--tls-cert", own.cert_file, "--tls-key", own.key_file,
       "--tls-client-ca", authority.ca_file(), "--tls-peer-ca", authority.ca_file()},
      authority.Issue("URI:gridlevel://operator/ops"));
  ASSERT_TRUE(replicas.Balance(1));
  const Server& relaying = replicas[replicas.ServedBy(0).empty() ? 0 : 1];
  Endpoint endpoint = authority.Issue("URI:gridlevel://meter/default/mine");
  endpoint.address = relaying.address();
  const auto meter = OrThrow(meter::Client::Create({.endpoint = endpoint}));
  meter::Request request{"mine", "r", {}, absl::FromUnixSeconds(86'400), absl::Hours(1), {}, 1000};
  EXPECT_TRUE(meter->Submit(request).get().status.ok());
  request.meter_id = "theirs";
  const meter::Answer refused = meter->Submit(request).get();
  EXPECT_EQ(refused.reason, Reason::kNotPermitted);
  EXPECT_THAT(std::string(refused.status.message()), HasSubstr("gridlevel://meter/default/mine"));
  EXPECT_TRUE(
      absl::IsPermissionDenied(OrThrow(OperatorClient::Open(endpoint))
                                   .Call(FromText<v1::GetBookingsRequest>("meter_id:'theirs'"))
                                   .status()));

  const auto over_http = [&](const std::string& meter_id) {
    return RunToEnd(
               {"/usr/bin/curl", "-sS", "--noproxy", "*", "--cacert", endpoint.ca_file, "--cert",
                endpoint.cert_file, "--key", endpoint.key_file, "--json",
                R"({"meterId": ")" + meter_id + R"("})",
                "https://" + relaying.http_address() + "/gridlevel.v1.MeterService/GetBookings"})
        .output;
  };
  EXPECT_THAT(over_http("mine"), HasSubstr(R"("requestId":"r")"));
  EXPECT_THAT(over_http("theirs"), HasSubstr("gridlevel://meter/default/mine may not"));

  int64_t solved = 0;
  Must(relaying.controller().Read(v1::ReoptimizeRequest(),
                                  [&](const v1::ReoptimizeResponse& response) {
                                    solved += response.starts_size();
                                    return true;
                                  }));
  EXPECT_EQ(solved, 1);
}

TEST(ReplicasTest, MigratingMovesADataDirectoryWhole) {
  Server before;
  before.Call(FromText<v1::CreateZoneRequest>("zone:'north' settings{policy:'forecast'}"));
  before.Call(
      FromText<v1::SetSeriesRequest>("zone:'north' kind:SERIES_KIND_CAPACITY points{value:9000}"));
  for (int i = 0; i < 40; ++i)
    OrThrow(AnswerTo(before, DayRequest("m", absl::StrCat(i)), i % 2 == 0 ? "north" : ""));
  before.AdvanceTo(absl::FromUnixSeconds(30'000));
  const auto state = [](const Server& server) {
    std::string text = server.Call(v1::ListZonesRequest()).DebugString();
    for (const char* zone : {"default", "north"}) {
      for (const v1::Booking& booking : server.Bookings(zone)) text += booking.DebugString();
    }
    return text;
  };
  const std::string expected = state(before);

  const Postgres postgres;
  const Arguments migrate = {Program("gridlevel"),    "migrate",    "--data-dir",
                             before.data_directory(), "--database", postgres.url()};
  EXPECT_THAT(RunToEnd(migrate).errors, HasSubstr("another server holds it"));
  before.Stop();
  EXPECT_THAT(RunToEnd(migrate).output, HasSubstr("2 zones"));
  const Server after({"--clock", "manual", "--database", postgres.url()});
  EXPECT_EQ(state(after), expected);

  const std::string backup = after.Path("restored/gridlevel.db");
  std::filesystem::create_directory(after.Path("restored"));
  EXPECT_EQ(after.Cli({"backup", backup}).exit_status, 0);
  EXPECT_EQ(state(Server({"--clock", "manual", "--data-dir", after.Path("restored")})), expected);
}

}  // namespace
}  // namespace gridlevel::testing
