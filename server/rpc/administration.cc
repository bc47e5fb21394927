#include "server/rpc/administration.h"

#include <filesystem>
#include <fstream>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "runtime/log/log.h"
#include "server/rpc/peer.grpc.pb.h"
#include "server/storage/sqlite_store.h"
#include "server/zone/cancelling.h"
#include "server/zone/validation.h"
#include "server/zone/views.h"

namespace gridlevel {
namespace {

using OperatorStub = v1::OperatorService::Stub;
using PeerStub = peer::PeerService::Stub;

constexpr auto kPeerTimeout = std::chrono::seconds(5);
constexpr size_t kBackupChunkBytes = 1 << 20;
constexpr absl::Time kLatestClock = absl::FromUnixSeconds(221'845'392'000);  // The year 9000.

}  // namespace

template <typename Stub, typename Request, typename Response>
absl::Status Administration::Ask(const Peer& peer, const Caller& caller,
                                 Method<Stub, Request, Response> method, const Request& request,
                                 Response& response) {
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + kPeerTimeout);
  SpeakFor(caller, peer, context);
  Stub stub(backend_.ChannelTo(peer));
  return FromPeer((stub.*method)(&context, request, &response));
}

absl::Status Administration::AskToRefresh(const Peer& peer, const Caller& caller) {
  peer::RefreshZonesResponse refreshed;
  absl::Status status =
      Ask(peer, caller, &PeerStub::RefreshZones, peer::RefreshZonesRequest(), refreshed);
  if (!absl::IsUnimplemented(status)) return status;
  // A replica of release 0.1.0 takes an empty creation for that call.
  v1::CreateZoneResponse ignored;
  return Ask(peer, caller, &OperatorStub::CreateZone, v1::CreateZoneRequest(), ignored);
}

absl::Status Administration::RefreshAll(const Caller& caller) {
  // In the first round some replica takes a new zone; in the second the others learn which.
  const std::vector<std::shared_ptr<const Peer>> peers = backend_.cluster.Peers();
  for (int round = peers.empty() ? 1 : 0; round < 2; ++round) {
    GRIDLEVEL_TRY(backend_.cluster.Refresh());
    for (const std::shared_ptr<const Peer>& peer : peers) {
      // A peer that does not answer catches up by itself within a heartbeat of coming back.
      AskToRefresh(*peer, caller).IgnoreError();
    }
  }
  return absl::OkStatus();
}

absl::Status Administration::CreateZone(const Caller& caller, const v1::CreateZoneRequest& request,
                                        v1::CreateZoneResponse& response) {
  // No replica forwards a creation, but one of release 0.1.0 sends this in place of RefreshZones.
  if (caller.forwarded) return backend_.cluster.Refresh();
  const std::string name = ZoneOrDefault(request.zone());
  if (auto invalid = CheckId("the zone's name", name))
    return absl::InvalidArgumentError(invalid->message);
  GRIDLEVEL_TRY_ASSIGN(const ZoneSettings settings,
                       Patched(backend_.zone_defaults, request.settings()));
  {
    const MutexLock lock(zones_mutex_);
    GRIDLEVEL_TRY_ASSIGN(const std::vector<std::string> zones, backend_.store.ListZones());
    if (std::ssize(zones) >= backend_.config.limits.zones &&
        !std::ranges::binary_search(zones, name)) {
      return absl::ResourceExhaustedError(
          absl::StrCat("the server has reached its limit of ", zones.size(), " zones"));
    }
    const absl::Status created =
        backend_.store.CreateZone(Zone::Initial(name, settings, backend_.clock.Now()));
    backend_.engine.NoteStorage(created);
    GRIDLEVEL_TRY(created);
    Log(LogLevel::kInfo, "zone created", {{"zone", name}, {"by", caller.identity.uri}});
    GRIDLEVEL_TRY(RefreshAll(caller));
  }
  // If it is served here, waits until it has loaded, so that the next listing describes it.
  backend_.engine.Call(name, [](LiveZone&) { return absl::OkStatus(); }).IgnoreError();
  v1::Zone& zone = *response.mutable_zone();
  zone.set_name(name);
  *zone.mutable_settings() = ToProto(settings);
  ToProto(backend_.clock.Now(), zone.mutable_status()->mutable_now());
  zone.mutable_status()->set_manual_clock(backend_.clock.kind() == ClockKind::kManual);
  return absl::OkStatus();
}

absl::Status Administration::DeleteZone(const Caller& caller,
                                        const v1::DeleteZoneRequest& request) {
  const std::string name = ZoneOrDefault(request.zone());
  GRIDLEVEL_TRY_ASSIGN(const std::shared_ptr<const Peer> owner, backend_.Route(name, caller));
  if (owner != nullptr) {
    v1::DeleteZoneResponse response;
    return Ask(*owner, caller, &OperatorStub::DeleteZone, request, response);
  }
  const MutexLock lock(zones_mutex_);
  const absl::Status revoked = request.force() ? RevokeAll(name) : absl::OkStatus();
  if (absl::IsDataLoss(revoked)) {
    GRIDLEVEL_TRY(DeleteDamaged(name));
  } else {
    GRIDLEVEL_TRY(revoked);
    GRIDLEVEL_TRY(DeleteLoaded(name, request.force()));
  }
  Log(LogLevel::kInfo, "zone deleted", {{"zone", name}, {"by", caller.identity.uri}});
  return RefreshAll(caller);
}

// In turns of its own, whose events reach the meters.
absl::Status Administration::RevokeAll(const std::string& zone) {
  for (Revocation revocation; !revocation.done();) {
    GRIDLEVEL_TRY(backend_.engine.Call(zone, [&](LiveZone& live) {
      // What was accepted behind the revocation would be deleted without a word to its meter.
      live.feed.set_being_deleted(true);
      do {
        revocation.Step(*live.zone);
      } while (!revocation.done() && !live.feed.TurnIsSpent());
      return absl::OkStatus();
    }));
  }
  return absl::OkStatus();
}

absl::Status Administration::DeleteDamaged(const std::string& zone) {
  GRIDLEVEL_TRY_ASSIGN(const int64_t epoch, backend_.store.BeginEpoch(zone));
  const absl::Status deleted = backend_.store.DeleteZone(zone, epoch);
  // Damage to this zone's rows is no reason to stop serving the others.
  if (!absl::IsDataLoss(deleted)) backend_.engine.NoteStorage(deleted);
  if (deleted.ok()) backend_.engine.Evict(zone);
  return deleted;
}

absl::Status Administration::DeleteLoaded(const std::string& zone, bool force) {
  // In the zone's own turn, so that no request can slip in between the check and the deletion.
  return backend_.engine.Call(zone, [&](LiveZone& live) {
    const Bookings::Counts& counts = live.zone->bookings().counts();
    if (const int64_t open = counts.movable + counts.firm + counts.running + counts.waiting;
        open > 0 && !force) {
      return absl::FailedPreconditionError(
          absl::StrCat("the zone has ", open,
                       " open bookings; cancel them, let them finish, or force the deletion"));
    }
    const absl::Status deleted = backend_.store.DeleteZone(zone, live.epoch);
    backend_.engine.NoteStorage(deleted);
    live.deleted = live.retired = deleted.ok();
    live.feed.set_being_deleted(false);
    return deleted;
  });
}

absl::Status Administration::ListZones(const Caller& caller, const v1::ListZonesRequest& request,
                                       v1::ListZonesResponse& response) {
  GRIDLEVEL_TRY_ASSIGN(const int page_size, PageSize(request.page_size()));
  std::string after;
  if (!absl::WebSafeBase64Unescape(request.page_token(), &after)) {
    return absl::InvalidArgumentError("the page token does not come from this listing");
  }
  GRIDLEVEL_TRY_ASSIGN(std::vector<std::string> names, backend_.cluster.Zones());
  names.erase(names.begin(), std::ranges::upper_bound(names, after));
  if (std::ssize(names) > page_size) {
    names.resize(page_size);
    response.set_next_page_token(absl::WebSafeBase64Escape(names.back()));
  }
  // A zone that nobody serves at the moment is listed by its name alone.
  for (const std::string& name : names) response.add_zones()->set_name(name);
  const auto row = [&](const std::string& name) -> v1::Zone* {
    const auto found = std::ranges::lower_bound(names, name);
    if (found == names.end() || *found != name) return nullptr;
    return response.mutable_zones(static_cast<int>(found - names.begin()));
  };
  for (const std::string& name : names) {
    if (auto report = backend_.engine.Report(name)) *row(name) = std::move(report->zone);
  }
  if (caller.forwarded) return absl::OkStatus();
  for (const std::shared_ptr<const Peer>& peer : backend_.cluster.Peers()) {
    v1::ListZonesResponse theirs;
    if (!Ask(*peer, caller, &OperatorStub::ListZones, request, theirs).ok()) continue;
    for (v1::Zone& zone : *theirs.mutable_zones()) {
      if (v1::Zone* ours = row(zone.name()); ours != nullptr && zone.has_status())
        *ours = std::move(zone);
    }
  }
  return absl::OkStatus();
}

absl::Status Administration::AdvanceClock(const Caller& caller,
                                          const v1::AdvanceClockRequest& request,
                                          v1::AdvanceClockResponse& response) {
  if (backend_.clock.kind() != ClockKind::kManual) {
    return absl::FailedPreconditionError(
        "the server follows the real clock; start it with --clock manual");
  }
  if (request.target_case() == v1::AdvanceClockRequest::TARGET_NOT_SET) {
    return absl::InvalidArgumentError("set either time or step");
  }
  v1::AdvanceClockRequest for_peers;
  {
    const MutexLock lock(clock_mutex_);
    const absl::Time now = backend_.clock.Now();
    const absl::Time target =
        request.has_time() ? FromProto(request.time()) : now + FromProto(request.step());
    if (target > kLatestClock)
      return absl::InvalidArgumentError("the clock cannot pass the year 9000");
    if (target < now)
      return absl::FailedPreconditionError("the clock stands at " + TimeText(now) +
                                           ", and never goes back");
    backend_.clock.AdvanceTo(target);
    const auto nothing = [](LiveZone&) { return absl::OkStatus(); };
    for (const absl::Status& caught_up :
         backend_.engine.CallEach(backend_.engine.Zones(), nothing)) {
      // A damaged zone holds up no other, and catches up once it is mended.
      if (!absl::IsDataLoss(caught_up)) GRIDLEVEL_TRY(caught_up);
    }
    ToProto(target, response.mutable_now());
    ToProto(target, for_peers.mutable_time());
  }
  if (caller.forwarded) return absl::OkStatus();
  for (const std::shared_ptr<const Peer>& peer : backend_.cluster.Peers()) {
    GRIDLEVEL_TRY(Ask(*peer, caller, &OperatorStub::AdvanceClock, for_peers, response));
  }
  return absl::OkStatus();
}

absl::Status Administration::Backup(const CallThreads::Write<v1::BackupResponse>& write) {
  if (backing_up_.exchange(true))
    return absl::ResourceExhaustedError("another backup is under way");
  const absl::Cleanup end_backup = [this] { backing_up_ = false; };
  // The copy is as large as the database, so it goes on that volume if there is one.
  const Config& config = backend_.config;
  std::error_code error;
  const std::filesystem::path directory =
      config.database.empty() ? std::filesystem::path(config.data_dir) / "backup.tmp"
                              : std::filesystem::temp_directory_path(error) /
                                    absl::StrCat("gridlevel-backup-", getpid());
  std::filesystem::remove_all(directory, error);
  const absl::Cleanup remove = [&] { std::filesystem::remove_all(directory, error); };
  {
    GRIDLEVEL_TRY_ASSIGN(const std::unique_ptr<Store> copy, OpenSqliteStore(directory));
    GRIDLEVEL_TRY(CopyZones(backend_.store, *copy).status());
    // This folds the log into the file, and unlike closing it reports a failure.
    GRIDLEVEL_TRY(copy->Recover());
  }
  std::ifstream file(directory / kDatabaseFileName, std::ios::binary);
  while (!file.eof()) {
    v1::BackupResponse chunk;
    std::string& data = *chunk.mutable_data();
    data.resize(kBackupChunkBytes);
    if (!file.read(data.data(), std::ssize(data)) && !file.eof())
      return absl::InternalError("cannot read the copy back");
    data.resize(file.gcount());
    if (!write(chunk)) return absl::CancelledError("the client has gone");
  }
  return absl::OkStatus();
}

}  // namespace gridlevel
