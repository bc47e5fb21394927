// The Kubernetes manifest has memory for all the meters that it admits.

#include <gtest/gtest.h>

#include <fstream>
#include <list>
#include <regex>
#include <sstream>

#include "absl/strings/str_cat.h"
#include "server/zone/limits.h"
#include "tests/edge/idle_stream.h"
#include "tests/fault/certificates.h"
#include "tests/fault/replicas.h"

namespace gridlevel::testing {
namespace {

constexpr double kGibibyte = 1 << 30;

std::optional<double> NumberIn(const std::string& path, const char* pattern) {
  const std::string text = (std::ostringstream() << std::ifstream(path).rdbuf()).str();
  std::smatch match;
  if (!std::regex_search(text, match, std::regex(pattern))) return std::nullopt;
  return std::stod(match[1]);
}

double ResidentBytes(const Server& server) {
  return 1024 *
         NumberIn(absl::StrCat("/proc/", server.pid(), "/status"), R"(VmRSS:\s*(\d+))").value_or(0);
}

TEST(SizingTest, TheManifestHoldsItsStreamsAndAGibibyteOfBookings) {
  if (GRIDLEVEL_SANITIZED) GTEST_SKIP() << "sanitizers multiply the memory in use";
  Authority authority;
  const Endpoint own = authority.Issue("IP:127.0.0.1");
  const Replicas replicas(
      2, {"--tls-cert", own.cert_file, "--tls-key", own.key_file, "--tls-peer-ca", own.ca_file},
      {.ca_file = own.ca_file});
  ASSERT_TRUE(replicas.Balance(1));
  // The costliest stream is one that is relayed.
  const Server& relay = replicas[replicas.ServedBy(0).empty() ? 0 : 1];
  constexpr size_t kSample = 300;
  const double before = ResidentBytes(relay);
  std::list<IdleStream> streams;
  while (streams.size() < kSample) streams.emplace_back(relay.endpoint(), 2 * kPatience);
  const double stream_bytes = (ResidentBytes(relay) - before) / kSample;
  RecordProperty("stream_bytes", static_cast<int>(stream_bytes));
  ASSERT_GT(stream_bytes, 0);

  const std::string directory = GRIDLEVEL_SOURCE_DIRECTORY "/deploy/kubernetes/";
  const double admitted = NumberIn(directory + "gridleveld.toml", R"(\nmax-streams = (\d+))")
                              .value_or(static_cast<double>(Limits().streams));
  for (const char* pattern : {R"(requests: .*memory: (\d+)Gi)", R"(limits: .*memory: (\d+)Gi)"}) {
    EXPECT_LE(admitted * stream_bytes / kGibibyte + 1,
              NumberIn(directory + "deployment.yaml", pattern).value_or(0));
  }
}

}  // namespace
}  // namespace gridlevel::testing
