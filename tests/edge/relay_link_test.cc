// The link between two replicas goes dead, while both still reach the database.

#include <gtest/gtest.h>

#include "tests/edge/idle_stream.h"
#include "tests/edge/sockets.h"
#include "tests/server/support/databases.h"

namespace gridlevel::testing {
namespace {

TEST(RelayLinkTest, DISABLED_SlowAnIdleRelayedStreamEndsWithinAMinute) {
  // Long enough for the two pings that gRPC sends by default.
  constexpr absl::Duration kIdle = absl::Seconds(75);
  const Postgres postgres;
  Link link;
  const Server owner({"--database", postgres.url(), "--advertise", link.address()});
  link.LeadTo(owner.address());
  const Server relay({"--database", postgres.url()});
  ASSERT_TRUE(Eventually([&] { return relay.controller().GetZone("default").ok(); }));

  IdleStream stream(relay.endpoint(), kIdle + absl::Minutes(1));
  absl::SleepFor(kIdle);
  EXPECT_NO_THROW(owner.Metric(R"(gridlevel_load_watts{zone="default"})")) << "the zone has moved";
  link.Cut();
  const absl::Time cut = absl::Now();
  const absl::Status end = stream.AwaitEnd();
  EXPECT_TRUE(absl::IsUnavailable(end)) << end;
  EXPECT_GT(absl::Now() - cut, absl::Seconds(1)) << "it had ended while the link was sound";
}

}  // namespace
}  // namespace gridlevel::testing
