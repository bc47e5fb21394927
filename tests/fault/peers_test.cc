// How replicas tell one another of a new or deleted zone, within a release and across an upgrade.

#include <gmock/gmock.h>
#include <grpcpp/grpcpp.h>

#include <atomic>

#include "absl/strings/str_cat.h"
#include "gridlevel/v1/operator.grpc.pb.h"
#include "server/storage/leases.h"
#include "tests/fault/replicas.h"

namespace gridlevel::testing {
namespace {

double Calls(const Server& server, const std::string& method) {
  return server.Metric(
      absl::StrCat(R"(gridlevel_rpc_calls_total{code="OK",method=")", method, "\"}"));
}

// Stands in for a replica of release 0.1.0, which has no PeerService, and both sends and expects an
// empty CreateZone in its place. It takes no zones.
class ReleasedReplica final : public v1::OperatorService::Service {
 public:
  explicit ReleasedReplica(const Postgres& postgres)
      : leases_(postgres.url(), "released", kPatience) {
    int port = 0;
    server_ = grpc::ServerBuilder()
                  .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                  .RegisterService(this)
                  .BuildAndStart();
    Must(leases_.Register(absl::StrCat("127.0.0.1:", port), kSecret));
  }

  int refreshes() const { return refreshes_; }

  grpc::Status AskToRefresh(const Server& peer) {
    const Leases::Assignment assignment = OrThrow(leases_.Read());
    grpc::ClientContext context;
    for (const Leases::Replica& replica : assignment.replicas) {
      if (replica.address == peer.address()) context.AddMetadata(kSecretKey, replica.secret);
    }
    context.AddMetadata("gridlevel-caller-bin", "gridlevel://operator/anyone");
    v1::OperatorService::Stub stub(
        grpc::CreateChannel(peer.address(), grpc::InsecureChannelCredentials()));
    v1::CreateZoneResponse response;
    return stub.CreateZone(&context, {}, &response);
  }

 private:
  static constexpr char kSecretKey[] = "gridlevel-replica-secret";
  static constexpr char kSecret[] = "the-released-replica";

  grpc::Status CreateZone(grpc::ServerContext* context, const v1::CreateZoneRequest*,
                          v1::CreateZoneResponse*) override {
    const auto shown = context->client_metadata().find(kSecretKey);
    if (shown != context->client_metadata().end() && shown->second == kSecret) ++refreshes_;
    return grpc::Status::OK;
  }

  Leases leases_;
  std::atomic<int> refreshes_ = 0;
  std::unique_ptr<grpc::Server> server_;
};

class PeersTest : public ::testing::Test {
 protected:
  Replicas replicas_{1, {"--clock", "manual"}};
};

TEST_F(PeersTest, HearOfAZoneByACallOfTheirOwn) {
  replicas_.Add();  // It knows of the other from its start.
  replicas_[1].Call(FromText<v1::CreateZoneRequest>("zone:'north'"));
  EXPECT_GT(Calls(replicas_[0], "RefreshZones"), 0);
  EXPECT_EQ(Calls(replicas_[0], "CreateZone"), 0);
  EXPECT_TRUE(replicas_[0].controller().GetZone("north").ok());
}

TEST_F(PeersTest, NoOperatorMayMakeThatCall) {
  EXPECT_TRUE(absl::IsPermissionDenied(
      replicas_[0].RawCall("/gridlevel.peer.PeerService/RefreshZones", "").status()));
}

TEST_F(PeersTest, AReleasedReplicaIsToldInItsOwnWay) {
  const ReleasedReplica released(replicas_.postgres());
  replicas_.Add();
  replicas_[1].Call(FromText<v1::CreateZoneRequest>("zone:'north'"));
  EXPECT_GT(released.refreshes(), 0);
}

TEST_F(PeersTest, AnEmptyCreationMakesAZoneForAnOperatorButNotForAReleasedReplica) {
  const Server& server = replicas_[0];
  server.Call(v1::DeleteZoneRequest());
  ReleasedReplica released(replicas_.postgres());
  EXPECT_TRUE(released.AskToRefresh(server).ok());
  EXPECT_EQ(server.Call(v1::ListZonesRequest()).zones_size(), 0);
  EXPECT_EQ(server.Call(v1::CreateZoneRequest()).zone().name(), "default");
}

}  // namespace
}  // namespace gridlevel::testing
