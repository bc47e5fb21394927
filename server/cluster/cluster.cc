#include "server/cluster/cluster.h"

#include "core/model/status_macros.h"
#include "server/engine/engine.h"
#include "server/zone/validation.h"

namespace gridlevel {
namespace {

class SingleServer final : public Cluster {
 public:
  SingleServer(Store& store, Engine& engine) : store_(store), engine_(engine) {}

  absl::StatusOr<std::shared_ptr<const Peer>> Locate(const std::string& zone) const override {
    if (engine_.Hosts(zone)) return nullptr;
    GRIDLEVEL_TRY(Serving());
    return UnknownZone(zone);
  }

  absl::StatusOr<std::vector<std::string>> Zones() const override {
    std::vector<std::string> zones = engine_.Zones();
    GRIDLEVEL_TRY(Serving());
    return zones;
  }

  absl::Status Serving() const override {
    return serving_ ? absl::OkStatus()
                    : absl::UnavailableError("the server is starting or stopping");
  }

  std::vector<std::shared_ptr<const Peer>> Peers() const override { return {}; }
  std::string secret() const override { return ""; }

  absl::Status Join(const std::string& /*address*/) override {
    GRIDLEVEL_TRY(Refresh());
    serving_ = true;
    return absl::OkStatus();
  }

  absl::Status Refresh() override {
    GRIDLEVEL_TRY_ASSIGN(const std::vector<std::string> zones, store_.ListZones());
    for (const std::string& zone : zones) engine_.Host(zone);
    return absl::OkStatus();
  }

  void Leave() override {
    serving_ = false;
    engine_.Release(engine_.Zones());
  }

 private:
  Store& store_;
  Engine& engine_;
  std::atomic<bool> serving_ = false;
};

}  // namespace

absl::Status UnknownZone(const std::string& zone) {
  if (auto invalid = CheckId("the zone's name", zone)) return absl::NotFoundError(invalid->message);
  return absl::NotFoundError("there is no zone \"" + zone + "\"");
}

std::unique_ptr<Cluster> MakeSingleServer(Store& store, Engine& engine) {
  return std::make_unique<SingleServer>(store, engine);
}

}  // namespace gridlevel
