#include "server/cluster/replica.h"

#include <algorithm>
#include <map>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/sync/mutex.h"
#include "runtime/auth/secrets.h"
#include "runtime/log/log.h"
#include "server/engine/engine.h"
#include "server/storage/leases.h"

namespace gridlevel {
namespace {

using SteadyClock = std::chrono::steady_clock;

constexpr absl::Duration kLease = absl::Milliseconds(2500);
constexpr absl::Duration kHeartbeat = absl::Milliseconds(250);
// After an outage of the database every lease has expired. Waiting lets all renew theirs, so that
// the first replica back does not take every zone.
constexpr auto kGraceAfterOutage = std::chrono::seconds(1);

// How many zones `replica` should own. The larger shares go to those that hold most, so that few
// move.
int64_t ShareOf(const std::string& replica, const Leases::Assignment& assignment) {
  std::map<std::string, int64_t> owned;
  for (const auto& [zone, owner] : assignment.owners) ++owned[owner];
  const auto rank = std::ranges::count_if(assignment.replicas, [&](const Leases::Replica& other) {
    return std::pair(-owned[other.id], other.id) < std::pair(-owned[replica], replica);
  });
  const int64_t zones = std::ssize(assignment.owners);
  const int64_t replicas = std::ssize(assignment.replicas);
  return zones / replicas + (rank < zones % replicas ? 1 : 0);
}

std::vector<std::string> ZonesOf(const std::string& replica, const Leases::Assignment& assignment) {
  std::vector<std::string> zones;
  for (const auto& [zone, owner] : assignment.owners) {
    if (owner == replica) zones.push_back(zone);
  }
  std::ranges::sort(zones);
  return zones;
}

class Replica final : public Cluster {
 public:
  Replica(const PgDatabase& database, const std::string& id, Engine& engine)
      : id_(id), leases_(database, id, kLease), engine_(engine) {
    engine_.SetLease({});
  }

  absl::StatusOr<std::shared_ptr<const Peer>> Locate(const std::string& zone) const override {
    const MutexLock lock(mutex_);
    GRIDLEVEL_TRY(ServingLocked());
    const auto owner = owners_.find(zone);
    if (owner == owners_.end()) return UnknownZone(zone);
    if (owner->second == id_) return nullptr;
    if (const auto peer = peers_.find(owner->second); peer != peers_.end()) return peer->second;
    return absl::UnavailableError("the zone is between owners; try again in a moment");
  }

  absl::StatusOr<std::vector<std::string>> Zones() const override {
    std::vector<std::string> zones;
    {
      const MutexLock lock(mutex_);
      GRIDLEVEL_TRY(ServingLocked());
      zones.reserve(owners_.size());
      for (const auto& [zone, owner] : owners_) zones.push_back(zone);
    }
    std::ranges::sort(zones);
    return zones;
  }

  absl::Status Serving() const override {
    const MutexLock lock(mutex_);
    return ServingLocked();
  }

  std::vector<std::shared_ptr<const Peer>> Peers() const override {
    const MutexLock lock(mutex_);
    std::vector<std::shared_ptr<const Peer>> peers;
    peers.reserve(peers_.size());
    for (const auto& [id, peer] : peers_) peers.push_back(peer);
    return peers;
  }

  std::string secret() const override { return secret_; }

  absl::Status Join(const std::string& address) override {
    address_ = address;
    GRIDLEVEL_TRY(Renew());
    heartbeat_.emplace(kHeartbeat, [this] { Report("renewing the lease", Renew(), renewing_); });
    GRIDLEVEL_TRY(Refresh());
    // On a thread of its own: handing a zone over waits for its turn, and the lease must not.
    balancer_.emplace(kHeartbeat, [this] { Report("sharing the zones", Refresh(), balancing_); });
    return absl::OkStatus();
  }

  absl::Status Refresh() override {
    const MutexLock lock(refresh_mutex_);
    if (left_) return absl::UnavailableError("this replica is stopping");
    if (HasHeldLeaseFor(kGraceAfterOutage)) GRIDLEVEL_TRY(leases_.RevokeExpired());
    GRIDLEVEL_TRY_ASSIGN(Leases::Assignment assignment, leases_.Read());
    GRIDLEVEL_TRY_ASSIGN(const bool changed, Balance(assignment));
    if (changed) {
      GRIDLEVEL_TRY_ASSIGN(assignment, leases_.Read());
    }
    const std::vector<std::string> own = ZonesOf(id_, assignment);
    for (const std::string& zone : engine_.Zones()) {
      if (!std::ranges::binary_search(own, zone)) engine_.Evict(zone);
    }
    for (const std::string& zone : own) engine_.Host(zone);
    Publish(assignment);
    return absl::OkStatus();
  }

  void Leave() override {
    balancer_.reset();
    const MutexLock lock(refresh_mutex_);
    left_ = true;
    engine_.Release(engine_.Zones());
    heartbeat_.reset();
    SetLease({});
    // If this fails, the lease runs out by itself.
    leases_.Resign().IgnoreError();
  }

 private:
  absl::Status ServingLocked() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (SteadyClock::now() < lease_until_ && has_view_) return absl::OkStatus();
    return absl::UnavailableError(
        "this replica cannot reach the database, or is starting or stopping");
  }

  absl::Status Renew() {
    // Taken before the database reads its own clock, so this replica gives up first.
    const SteadyClock::time_point asked = SteadyClock::now();
    GRIDLEVEL_TRY_ASSIGN(const bool renewed, leases_.Renew());
    if (!renewed) {
      const std::vector<std::string> lost = engine_.Zones();
      if (!lost.empty())
        Log(LogLevel::kWarning, "the lease was revoked", {{"zones", absl::StrCat(lost.size())}});
      for (const std::string& zone : lost) engine_.Evict(zone);
      GRIDLEVEL_TRY(leases_.Register(address_, secret_));
    }
    SetLease(asked + absl::ToChronoMilliseconds(kLease - kHeartbeat));
    return absl::OkStatus();
  }

  void SetLease(SteadyClock::time_point until) {
    engine_.SetLease(until);
    const MutexLock lock(mutex_);
    if (SteadyClock::now() >= lease_until_) {
      // Renewals that are slow but succeed leave no other trace.
      if (has_view_) Log(LogLevel::kWarning, "the lease ran out before the database renewed it");
      lease_since_ = SteadyClock::now();
      has_view_ = false;
    }
    lease_until_ = until;
  }

  bool HasHeldLeaseFor(SteadyClock::duration time) const {
    const MutexLock lock(mutex_);
    return SteadyClock::now() < lease_until_ && SteadyClock::now() - lease_since_ >= time;
  }

  // Returns whether it changed the assignment.
  absl::StatusOr<bool> Balance(const Leases::Assignment& assignment)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(refresh_mutex_) {
    if (std::ranges::count(assignment.replicas, id_, &Leases::Replica::id) == 0) return false;
    std::vector<std::string> own = ZonesOf(id_, assignment);
    const int64_t share = ShareOf(id_, assignment);
    if (std::ssize(own) > share) {
      own.erase(own.begin(), own.begin() + share);
      engine_.Release(own);
      GRIDLEVEL_TRY(leases_.Free(own));
      Log(LogLevel::kInfo, "zones handed over", {{"zones", absl::StrCat(own.size())}});
      return true;
    }
    if (std::ssize(own) == share || ZonesOf("", assignment).empty()) return false;
    GRIDLEVEL_TRY(leases_.Claim(share - std::ssize(own)));
    return true;
  }

  void Publish(const Leases::Assignment& assignment) {
    absl::flat_hash_map<std::string, std::string> owners(assignment.owners.begin(),
                                                         assignment.owners.end());
    const MutexLock lock(mutex_);
    // Streams compare peers by address in memory, so a peer that stays keeps its object.
    std::map<std::string, std::shared_ptr<const Peer>> peers;
    for (const Leases::Replica& replica : assignment.replicas) {
      if (replica.id == id_) continue;
      const auto known = peers_.find(replica.id);
      peers[replica.id] = known != peers_.end()
                              ? known->second
                              : std::make_shared<const Peer>(Peer{replica.address, replica.secret});
    }
    peers_.swap(peers);
    owners_.swap(owners);
    has_view_ = true;
  }

  // Logs when an activity begins to fail, when the cause changes, and when it works again.
  static void Report(const char* activity, const absl::Status& status, absl::Status& last) {
    if (std::exchange(last, status) == status) return;
    Log(status.ok() ? LogLevel::kInfo : LogLevel::kError, activity,
        {{"result", status.ToString()}});
  }

  const std::string id_;
  const std::string secret_ = NewSecret();
  std::string address_;
  Leases leases_;
  Engine& engine_;
  absl::Status renewing_;
  absl::Status balancing_;

  Mutex refresh_mutex_;
  bool left_ ABSL_GUARDED_BY(refresh_mutex_) = false;

  mutable Mutex mutex_;
  SteadyClock::time_point lease_since_ ABSL_GUARDED_BY(mutex_);
  SteadyClock::time_point lease_until_ ABSL_GUARDED_BY(mutex_);
  bool has_view_ ABSL_GUARDED_BY(mutex_) = false;
  absl::flat_hash_map<std::string, std::string> owners_ ABSL_GUARDED_BY(mutex_);
  std::map<std::string, std::shared_ptr<const Peer>> peers_ ABSL_GUARDED_BY(mutex_);

  std::optional<Ticker> heartbeat_;
  std::optional<Ticker> balancer_;
};

}  // namespace

std::unique_ptr<Cluster> MakeReplica(const PgDatabase& database, const std::string& replica,
                                     Engine& engine) {
  return std::make_unique<Replica>(database, replica, engine);
}

}  // namespace gridlevel
