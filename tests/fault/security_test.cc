// Who may call, what each role may do, and what the server refuses to expose.

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>

#include "absl/strings/escaping.h"
#include "runtime/auth/secrets.h"
#include "tests/fault/certificates.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr char kMeter[] = "gridlevel://meter/default/house-1";
constexpr char kOperator[] = "gridlevel://operator/ops";

OperatorClient As(const Server& server, Endpoint credentials) {
  credentials.address = server.address();
  return OrThrow(OperatorClient::Open(credentials));
}

absl::StatusOr<v1::Answer> Submit(const OperatorClient& caller, const std::string& meter_id,
                                  const std::string& zone = "") {
  v1::SubmitRequest request;
  request.set_zone(zone);
  *request.mutable_submission() = DayRequest(meter_id, "r").submit();
  const auto response = caller.Call(request);
  if (!response.ok()) return response.status();
  return response->answer();
}

// `meter` is house-1, and `concentrator` speaks for house-*, both in the default zone.
void ExpectRolesHold(const Server& server, const OperatorClient& meter,
                     const OperatorClient& concentrator) {
  server.Call(FromText<v1::CreateZoneRequest>("zone:'other'"));
  EXPECT_TRUE(OrThrow(Submit(meter, "house-1")).has_booking());
  EXPECT_TRUE(OrThrow(Submit(concentrator, "house-2")).has_booking());
  EXPECT_EQ(ReasonOf(Submit(meter, "house-10")), v1::REASON_NOT_PERMITTED);
  EXPECT_EQ(ReasonOf(Submit(concentrator, "flat-1")), v1::REASON_NOT_PERMITTED);
  for (const char* zone : {"other", "no such zone"})
    EXPECT_EQ(ReasonOf(Submit(meter, "house-1", zone)), v1::REASON_NOT_PERMITTED);
  EXPECT_EQ(ReasonOf(OrThrow(meter.Call(FromText<v1::CancelRequest>(
                                 "cancellation{meter_id:'house-2' request_id:'r'}")))
                         .answer()),
            v1::REASON_NOT_PERMITTED);
  EXPECT_EQ(
      OrThrow(meter.Call(FromText<v1::GetBookingsRequest>("meter_id:'house-1'"))).bookings_size(),
      1);
  for (const OperatorClient* caller : {&meter, &concentrator}) {
    const auto stop = [](const auto&) { return false; };
    for (const absl::Status& status :
         {caller->Call(FromText<v1::GetBookingsRequest>("meter_id:'flat-1'")).status(),
          caller->Call(v1::ListBookingsRequest()).status(),
          caller->Call(v1::CancelBookingsRequest()).status(),
          caller->Call(v1::ListZonesRequest()).status(),
          caller->Call(v1::GetZoneRequest()).status(),
          caller->Call(v1::CreateZoneRequest()).status(),
          caller->Call(v1::UpdateZoneRequest()).status(),
          caller->Call(v1::DeleteZoneRequest()).status(),
          caller->Call(v1::SetSeriesRequest()).status(),
          caller->Call(v1::GetSeriesRequest()).status(),
          caller->Call(v1::GetLoadRequest()).status(),
          caller->Call(v1::AdvanceClockRequest()).status(),
          caller->Read(v1::WatchEventsRequest(), stop), caller->Read(v1::ReoptimizeRequest(), stop),
          caller->Read(v1::BackupRequest(), stop)}) {
      EXPECT_TRUE(absl::IsPermissionDenied(status)) << status;
    }
  }
  EXPECT_EQ(server.Bookings().size(), 2);
  EXPECT_THAT(OrThrow(server.HttpGet("/metrics")), Not(HasSubstr("house")));
}

TEST(SecurityTest, ALoadCheckIsBoundedAndOnlyForTheCallersOwnMeters) {
  const TemporaryDirectory directory;
  std::ofstream(directory.Path("tokens")) << "the-token-of-house-1 " << kMeter << "\n";
  const Server server({"--token-file", directory.Path("tokens")},
                      {.token = "the-token-of-house-1"});
  const auto check = [&](const std::string& loads) {
    const auto message = FromText<v1::ConnectRequest>("commands{check_loads{" + loads + "}}");
    return OrThrow(server.Exchange({message})).at(0).rejected().rejection().reason();
  };
  const std::string own = "loads{meter_id:'house-1' power_watts:1}";
  EXPECT_EQ(check(own), v1::REASON_UNSPECIFIED);
  EXPECT_EQ(check(own + "loads{meter_id:'house-2' power_watts:1}"), v1::REASON_NOT_PERMITTED);
  EXPECT_EQ(check("loads{meter_id:'house-1' power_watts:-1}"), v1::REASON_INVALID_POWER);
  EXPECT_EQ(check(""), v1::REASON_MISSING_FIELD);
  std::string many;
  for (int i = 0; i <= 10'000; ++i) many += own;
  EXPECT_EQ(check(many), v1::REASON_BATCH_TOO_LARGE);
}

TEST(SecurityTest, MutualTlsGivesRoles) {
  Authority authority;
  const Endpoint own = authority.Issue("IP:127.0.0.1");
  const Server server({"--clock", "manual", "--tls-cert", own.cert_file, "--tls-key", own.key_file,
                       "--tls-client-ca", authority.ca_file()},
                      authority.Issue(std::string("URI:") + kOperator));
  ExpectRolesHold(server, As(server, authority.Issue(std::string("URI:") + kMeter)),
                  As(server, authority.Issue("URI:gridlevel://concentrator/default/house-")));

  EXPECT_TRUE(
      absl::IsUnauthenticated(Submit(As(server, {.ca_file = authority.ca_file()}), "m").status()));
  EXPECT_TRUE(absl::IsUnauthenticated(
      Submit(As(server, authority.Issue("DNS:nobody.example")), "m").status()));
  EXPECT_FALSE(Submit(As(server, {}), "m").ok());
  Authority stranger;
  Endpoint foreign = stranger.Issue(std::string("URI:") + kOperator);
  foreign.ca_file = authority.ca_file();
  EXPECT_FALSE(Submit(As(server, foreign), "m").ok());
}

TEST(SecurityTest, CertificatesRenewWithoutARestart) {
  Authority old_authority;
  const Endpoint own = old_authority.Issue("IP:127.0.0.1");
  const Server server({"--clock", "manual", "--tls-cert", own.cert_file, "--tls-key", own.key_file},
                      {.ca_file = old_authority.ca_file()});
  const OperatorClient connected = server.controller();
  OrThrow(Submit(connected, "m"));
  Authority new_authority;
  EXPECT_FALSE(Submit(As(server, {.ca_file = new_authority.ca_file()}), "m").ok());
  const Endpoint renewed = new_authority.Issue("IP:127.0.0.1");
  fs::rename(renewed.key_file, own.key_file);
  fs::rename(renewed.cert_file, own.cert_file);
  EXPECT_TRUE(Eventually(
      [&] { return Submit(As(server, {.ca_file = new_authority.ca_file()}), "m").ok(); }));
  EXPECT_TRUE(Submit(connected, "m").ok());
}

TEST(SecurityTest, TokensGiveRolesAndCanBeRevoked) {
  const TemporaryDirectory directory;
  const std::string tokens = directory.Path("tokens");
  const std::string lasting =
      std::string("# A comment\r\noperator-secret-token ") + kOperator +
      "\r\nsha256:" + absl::BytesToHexString(Sha256("concentrator-secret-token")) +
      "\tgridlevel://concentrator/default/house%2D\n";
  std::ofstream(tokens) << lasting << "meter-secret-token-1 " << kMeter;
  Server server({"--clock", "manual", "--token-file", tokens, "--log-level", "debug"},
                {.token = "operator-secret-token"});
  const Endpoint meter{.address = server.address(), .token = "meter-secret-token-1"};
  ExpectRolesHold(server, As(server, meter), As(server, {.token = "concentrator-secret-token"}));
  EXPECT_TRUE(absl::IsUnauthenticated(Submit(As(server, {}), "m").status()));
  EXPECT_TRUE(
      absl::IsUnauthenticated(Submit(As(server, {.token = "wrong-secret-token"}), "m").status()));

  std::atomic<bool> revoked = false;
  const auto stream = OrThrow(
      meter::Client::Create({.endpoint = meter, .on_connection = [&](const absl::Status& status) {
                               revoked = absl::IsUnauthenticated(status);
                             }}));
  EXPECT_EQ(stream->Cancel("house-2", "r").get().reason, Reason::kNotPermitted);
  EXPECT_TRUE(stream->Cancel("house-1", "r").get().status.ok());

  std::ofstream(directory.Path("next")) << "a-secret-token-without-an-identity\n";
  fs::rename(directory.Path("next"), tokens);
  ASSERT_TRUE(Eventually([&] { return server.log().find("line 1") != std::string::npos; }));
  EXPECT_TRUE(Submit(As(server, meter), "house-1").ok())
      << "a bad file must leave the old tokens in force";
  std::ofstream(directory.Path("next")) << lasting;
  fs::rename(directory.Path("next"), tokens);
  EXPECT_TRUE(Eventually([&] { return revoked.load(); }));
  server.Stop();
  EXPECT_THAT(server.log(), Not(HasSubstr("secret-token")));
}

// --check-config opens no socket, so these addresses are never bound.
TEST(SecurityTest, OtherAddressesNeedCredentials) {
  Authority authority;
  const Endpoint own = authority.Issue("IP:127.0.0.1");
  const auto complaint = [](Arguments flags) {
    flags.insert(flags.begin(), {Program("gridleveld"), "--check-config"});
    const Finished checked = RunToEnd(flags);
    EXPECT_EQ(checked.exit_status, checked.errors.empty() ? 0 : 2);
    return checked.errors;
  };
  const Arguments tls = {"--listen",    "0.0.0.0:1", "--tls-cert",
                         own.cert_file, "--tls-key", own.key_file};
  Arguments mutual = tls;
  mutual.insert(mutual.end(), {"--tls-client-ca", authority.ca_file()});
  EXPECT_THAT(complaint({"--listen", "[::]:1"}), HasSubstr("--insecure"));
  EXPECT_THAT(complaint(tls), HasSubstr("--insecure"));
  EXPECT_THAT(complaint({"--http", "0.0.0.0:1"}), HasSubstr("--public-http"));
  EXPECT_THAT(complaint({"--tls-cert", own.cert_file, "--tls-key",
                         authority.Issue("IP:127.0.0.1").key_file}),
              HasSubstr("key"));
  EXPECT_EQ(complaint(mutual), "");
  EXPECT_EQ(complaint({"--listen", "0.0.0.0:1", "--http", "0.0.0.0:2", "--insecure"}), "");
}

TEST(SecurityTest, HttpCanAskForAViewersToken) {
  const TemporaryDirectory directory;
  std::ofstream(directory.Path("tokens"))
      << "viewer-secret-token gridlevel://viewer/v\noperator-secret-token " << kOperator;
  const Server server({"--token-file", directory.Path("tokens"), "--public-http=false"},
                      {.token = "viewer-secret-token"});
  const auto code = [&](const std::string& path, const std::string& header) {
    return RunToEnd({"/usr/bin/curl", "--noproxy", "*", "-so", "/dev/null", "-w", "%{http_code}",
                     "-H", header, server.http_address() + path})
        .output;
  };
  EXPECT_EQ(code("/metrics", "X: y"), "401");
  EXPECT_EQ(code("/", "Authorization: Bearer operator-secret-token"), "401");
  EXPECT_EQ(code("/metrics", "Authorization: Bearer viewer-secret-token"), "200");
  EXPECT_EQ(
      code("/metrics", "Authorization: Basic " + absl::Base64Escape("any:viewer-secret-token")),
      "200");
  EXPECT_EQ(code("/readyz", "X: y"), "200");
  EXPECT_EQ(ReasonOf(AnswerTo(server, DayRequest("m", "r"))), v1::REASON_NOT_PERMITTED);
}

TEST(ConfigurationTest, AFlagBeatsTheEnvironmentWhichBeatsTheFile) {
  const TemporaryDirectory directory;
  const std::string file = directory.Path("gridlevel.toml");
  std::ofstream(file) << "policy = 'ad'\nalpha = 3\nslot = '5m'\nnotice = "
                         "'1m'\n[zones.north]\n[zones.\"south 2\"]\nnotice = 0\npolicy = 'uu'\n";
  const ScopedVariable policy("GRIDLEVEL_POLICY", "replan");
  const ScopedVariable alpha("GRIDLEVEL_ALPHA", "2.5");
  const Server server({"--config", file, "--policy", "greedy"});
  const v1::ListZonesResponse listed = server.Call(v1::ListZonesRequest());
  ASSERT_EQ(listed.zones_size(), 2);
  EXPECT_EQ(listed.zones(0).settings().policy(), "greedy");
  EXPECT_EQ(listed.zones(0).settings().alpha(), 2.5);
  EXPECT_EQ(listed.zones(0).settings().slot_length().seconds(), 300);
  EXPECT_EQ(listed.zones(1).settings().policy(), "uu");
  EXPECT_EQ(listed.zones(1).settings().notice().seconds(), 0);

  std::ofstream(file) << "\npolcy = 'g'\n";
  EXPECT_THAT(RunToEnd({Program("gridleveld"), "--check-config", "--config", file}).errors,
              HasSubstr("line 2: there is no setting \"polcy\""));
}

}  // namespace
}  // namespace gridlevel::testing
