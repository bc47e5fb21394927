// TLS files that are renewed in place, well or badly.

#include <gmock/gmock.h>

#include <fstream>
#include <sstream>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "tests/edge/sockets.h"
#include "tests/fault/certificates.h"
#include "tests/fault/replicas.h"

namespace gridlevel::testing {
namespace {

using ::testing::HasSubstr;

std::string Read(const std::string& path) {
  return (std::ostringstream() << std::ifstream(path).rdbuf()).str();
}

void Overwrite(const std::string& path, const std::string& text) { std::ofstream(path) << text; }

class TlsRenewalTest : public ::testing::Test {
 protected:
  bool Serves(Endpoint client) const {
    client.address = server_.address();
    return OrThrow(OperatorClient::Open(client)).GetZone("default").ok();
  }

  bool Logs(const std::string& text) const {
    return Eventually([&] { return absl::StrContains(server_.log(), text); });
  }

  void ExpectRefusalAndThenRenewal(const std::string& cause) {
    EXPECT_TRUE(Logs(cause)) << server_.log();
    EXPECT_THAT(server_.log(), HasSubstr("keeping the old TLS files"));
    ASSERT_TRUE(Serves({.ca_file = own_.ca_file}));
    EXPECT_TRUE(server_.HttpGet("/readyz").ok());
    Overwrite(own_.key_file, Read(renewed_.key_file));
    Overwrite(own_.cert_file, Read(renewed_.cert_file));
    EXPECT_TRUE(Eventually([&] { return Serves({.ca_file = renewed_.ca_file}); }));
  }

  // The certificate in force, signed again so that it ended yesterday.
  std::string Expired() const {
    return RunToEnd({"/usr/bin/openssl", "x509", "-in", own_.cert_file, "-key", own_.key_file,
                     "-days", "-1"})
        .output;
  }

  Authority old_authority_;
  Authority new_authority_;
  const Endpoint own_ = old_authority_.Issue("IP:127.0.0.1");
  const Endpoint renewed_ = new_authority_.Issue("IP:127.0.0.1");
  Server server_{{"--tls-cert", own_.cert_file, "--tls-key", own_.key_file}};
};

TEST_F(TlsRenewalTest, AnEmptyKeyIsRefused) {
  Overwrite(own_.key_file, "");
  ExpectRefusalAndThenRenewal(own_.key_file);
}

TEST_F(TlsRenewalTest, AKeyThatDoesNotMatchIsRefused) {
  Overwrite(own_.key_file, Read(renewed_.key_file));
  ExpectRefusalAndThenRenewal("does not match");
}

TEST_F(TlsRenewalTest, AChainThatIsCutShortIsRefused) {
  Overwrite(own_.cert_file, Read(own_.cert_file) + Read(own_.ca_file).substr(0, 200));
  ExpectRefusalAndThenRenewal(own_.cert_file);
}

TEST_F(TlsRenewalTest, AnExpiredCertificateIsRefused) {
  Overwrite(own_.cert_file, Expired());
  ExpectRefusalAndThenRenewal("expired at");
}

TEST_F(TlsRenewalTest, AServerWithAnExpiredCertificateIsNotReady) {
  server_.Stop();
  Overwrite(own_.cert_file, Expired());
  server_.Start();
  ASSERT_EQ(server_.HttpGet("/readyz").status().message(), "HTTP 503");
  EXPECT_THAT(server_.log(), HasSubstr("expired at"));
  Overwrite(own_.key_file, Read(renewed_.key_file));
  Overwrite(own_.cert_file, Read(renewed_.cert_file));
  EXPECT_TRUE(Eventually([&] { return server_.HttpGet("/readyz").ok(); }));
}

TEST_F(TlsRenewalTest, AnErrorOfGrpcIsLoggedButNotItsRepeats) {
  for (int i = 0; i < 5; ++i) {
    const Socket without_tls = Socket::To(server_.address());
    without_tls.Send("GET / HTTP/1.1\r\n\r\n");
    without_tls.ReceiveAll();
  }
  const std::vector<std::string> around = absl::StrSplit(server_.log(), "Handshake failed");
  EXPECT_EQ(around.size(), 2) << server_.log();
}

TEST_F(TlsRenewalTest, TheClientAuthorityIsRenewedButNeverEmptied) {
  const std::string client_ca = server_.WriteFile("clients.pem", Read(own_.ca_file));
  const Server server(
      {"--tls-cert", own_.cert_file, "--tls-key", own_.key_file, "--tls-client-ca", client_ca});
  const auto admits = [&](Authority& authority) {
    Endpoint client = authority.Issue("URI:gridlevel://operator/a");
    client.address = server.address();
    client.ca_file = own_.ca_file;
    return OrThrow(OperatorClient::Open(client)).GetZone("default").ok();
  };
  Overwrite(client_ca, "");
  ASSERT_TRUE(Eventually([&] { return absl::StrContains(server.log(), client_ca); }));
  EXPECT_TRUE(admits(old_authority_));
  Overwrite(client_ca, Read(renewed_.ca_file));
  EXPECT_TRUE(Eventually([&] { return admits(new_authority_); }));
  EXPECT_FALSE(admits(old_authority_));
}

TEST_F(TlsRenewalTest, ThePeerAuthorityIsRenewed) {
  Replicas replicas(
      1, {"--tls-cert", own_.cert_file, "--tls-key", own_.key_file, "--tls-peer-ca", own_.ca_file},
      {.ca_file = own_.ca_file});
  replicas.CreateZones(1);
  Overwrite(own_.key_file, Read(renewed_.key_file));
  Overwrite(own_.cert_file, Read(renewed_.cert_file));
  Overwrite(own_.ca_file, Read(renewed_.ca_file));
  replicas.Add();
  EXPECT_TRUE(replicas.Balance(2)) << "each replica must reach the other's zone";
}

}  // namespace
}  // namespace gridlevel::testing
