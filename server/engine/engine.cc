#include "server/engine/engine.h"

#include <algorithm>
#include <latch>

#include "absl/strings/str_cat.h"
#include "core/model/status_macros.h"
#include "proto/convert.h"
#include "runtime/log/log.h"
#include "server/engine/fair_queue.h"
#include "server/engine/queue_shares.h"
#include "server/engine/zone_report.h"
#include "server/zone/views.h"

namespace gridlevel {
namespace {

using SteadyClock = std::chrono::steady_clock;

constexpr size_t kZonesPerCommit = 128;
constexpr auto kGatherTime = std::chrono::milliseconds(2);
constexpr auto kRecoveryInterval = std::chrono::milliseconds(250);
// Each try reads the whole journal, on a connection that sound zones need.
constexpr auto kDamagedZoneInterval = std::chrono::seconds(5);
constexpr absl::Duration kTickInterval = absl::Milliseconds(40);
// A report walks the whole plan. One that takes more work than this would slow the meters down, so
// their commands renew it only at intervals.
constexpr int64_t kQuickReportWork = 10'000;
constexpr auto kSlowReportInterval = std::chrono::milliseconds(250);

absl::Status NotHere() {
  return absl::UnavailableError("this server no longer serves the zone; connect again");
}

}  // namespace

void LiveZone::Describe(v1::Zone* out) const {
  gridlevel::Describe(*zone, out);
  if (hindsight_ratio) out->mutable_status()->set_hindsight_ratio(*hindsight_ratio);
}

struct Engine::Hosted {
  std::string name;
  std::unique_ptr<LiveZone>
      live;  // Touched only in a turn. Null until loaded, and after a failure.

  absl::Status damage;  // Found by the last load.
  Deadline reread_damaged_after;

  // Touched only in a turn, which begins by moving the mailbox here.
  FairQueue<ZoneTask> backlog;
  Deadline next_slow_report;

  std::shared_ptr<const ZoneReport> report ABSL_GUARDED_BY(&Engine::mutex_);
  Deadline report_due ABSL_GUARDED_BY(&Engine::mutex_) = Deadline::max();
  std::vector<ZoneTask> mailbox ABSL_GUARDED_BY(&Engine::mutex_);
  QueueShares queued ABSL_GUARDED_BY(&Engine::mutex_);  // In the mailbox or the backlog.
  bool busy ABSL_GUARDED_BY(&Engine::mutex_) = false;   // Ready, or in a turn.
  bool loaded ABSL_GUARDED_BY(&Engine::mutex_) = false;
  bool evicted ABSL_GUARDED_BY(&Engine::mutex_) = false;
  absl::Time wake_after ABSL_GUARDED_BY(&Engine::mutex_) = absl::InfinitePast();
  Deadline retry_after ABSL_GUARDED_BY(&Engine::mutex_);
  uint64_t committed_sequence ABSL_GUARDED_BY(&Engine::mutex_) = 0;
};

struct Engine::Turn {
  std::shared_ptr<Hosted> hosted;
  std::vector<ZoneTask> arrivals;
  std::vector<ZoneTask> finished;
  bool ran_commands = false;
  bool behind_clock = false;
  absl::Status status;
};

Engine::Engine(Store& store, Clock& clock, Metrics& metrics, EngineOptions options)
    : store_(store), clock_(clock), metrics_(metrics), options_(std::move(options)) {
  for (int i = 0; i < options_.threads; ++i) workers_.emplace_back([this] { Work(); });
  ticker_.emplace(kTickInterval, [this] { Tick(); });
}

Engine::~Engine() {
  ticker_.reset();
  for (const std::string& zone : Zones()) Evict(zone);
  {
    const MutexLock lock(mutex_);
    stopping_ = true;
  }
  work_available_.NotifyAll();
  for (std::thread& worker : workers_) worker.join();
}

void Engine::Host(const std::string& zone) {
  const MutexLock lock(mutex_);
  std::shared_ptr<Hosted>& hosted = zones_[zone];
  if (hosted != nullptr) return;
  hosted = std::make_shared<Hosted>();
  hosted->name = zone;
  ScheduleLocked(hosted);
}

void Engine::Evict(const std::string& zone) {
  const MutexLock lock(mutex_);
  const auto found = zones_.find(zone);
  if (found == zones_.end()) return;
  found->second->evicted = true;
  ScheduleLocked(found->second);
  zones_.erase(found);
}

void Engine::Release(const std::vector<std::string>& zones) {
  // No promise depends on the policy's memory, so the zones go even if it cannot be saved.
  CallEach(zones, [](LiveZone& live) {
    live.zone->SaveMemory();
    live.retired = true;
    return absl::OkStatus();
  });
  for (const std::string& zone : zones) Evict(zone);
}

bool Engine::Hosts(const std::string& zone) const {
  const MutexLock lock(mutex_);
  return zones_.contains(zone);
}

std::vector<std::string> Engine::Zones() const {
  const MutexLock lock(mutex_);
  std::vector<std::string> names;
  names.reserve(zones_.size());
  for (const auto& [name, hosted] : zones_) names.push_back(name);
  return names;
}

void Engine::Post(const std::string& zone, ZoneTask task) {
  absl::Status refusal;
  {
    const MutexLock lock(mutex_);
    const auto found = zones_.find(zone);
    if (found == zones_.end()) {
      refusal = NotHere();
    } else if (Hosted& hosted = *found->second;
               !hosted.queued.TryAdd(task.sender, task.commands, options_.limits.queued_commands)) {
      refusal = absl::ResourceExhaustedError("the zone is overloaded; wait, then send again");
    } else {
      hosted.mailbox.push_back(std::move(task));
      return ScheduleLocked(found->second);
    }
  }
  if (task.done) task.done(refusal);
}

absl::Status Engine::Call(const std::string& zone,
                          const std::function<absl::Status(LiveZone&)>& run) {
  return CallEach({zone}, run).front();
}

std::vector<absl::Status> Engine::CallEach(const std::vector<std::string>& zones,
                                           const std::function<absl::Status(LiveZone&)>& run) {
  std::vector<absl::Status> results(zones.size());
  // Shared, since the last task may still be inside count_down() when the wait returns.
  const auto pending = std::make_shared<std::latch>(std::ssize(zones));
  for (size_t i = 0; i < zones.size(); ++i) {
    absl::Status& result = results[i];
    Post(zones[i], {[&](LiveZone& live) { result = run(live); },
                    [&result, pending](const absl::Status& committed) {
                      if (!committed.ok()) result = committed;
                      pending->count_down();
                    }});
  }
  pending->wait();
  return results;
}

std::optional<ZoneReport> Engine::Report(const std::string& zone) const {
  MutexLock lock(mutex_);
  const auto found = zones_.find(zone);
  if (found == zones_.end() || found->second->report == nullptr) return std::nullopt;
  const std::shared_ptr<const ZoneReport> published = found->second->report;
  lock.Unlock();
  ZoneReport report = *published;
  // An idle zone has a turn only once or twice in a slot, and nothing else changes in between.
  if (clock_.kind() == ClockKind::kReal) {
    v1::ZoneStatus& status = *report.zone.mutable_status();
    ToProto(std::max(clock_.Now(), FromProto(status.now())), status.mutable_now());
  }
  return report;
}

bool Engine::AwaitEvent(const std::string& zone, uint64_t after_sequence, absl::Duration timeout) {
  const Deadline deadline = SteadyClock::now() + absl::ToChronoNanoseconds(timeout);
  const MutexLock lock(mutex_);
  for (bool in_time = true;; in_time = turn_ended_.WaitUntil(mutex_, deadline)) {
    const auto found = zones_.find(zone);
    if (found == zones_.end() || found->second->committed_sequence > after_sequence) return true;
    if (!in_time) return false;
  }
}

void Engine::SetLease(Deadline deadline) {
  const MutexLock lock(mutex_);
  lease_ = deadline;
}

void Engine::NoteStorage(const absl::Status& status) {
  if (!absl::IsUnavailable(status) && !absl::IsDataLoss(status)) return;
  const MutexLock lock(mutex_);
  if (storage_.ok())
    Log(LogLevel::kError, "not serving", {{"cause", std::string(status.message())}});
  storage_ = absl::UnavailableError(status.message());
  ++failures_;
}

absl::Status Engine::Serving() const {
  const MutexLock lock(mutex_);
  return ServingLocked();
}

absl::Status Engine::ServingLocked() const {
  if (SteadyClock::now() < lease_) return storage_;
  return absl::UnavailableError(
      "this replica holds no lease: it cannot reach the database, or is stopping");
}

void Engine::ScheduleLocked(const std::shared_ptr<Hosted>& hosted) {
  if (std::exchange(hosted->busy, true)) return;
  ready_.push_back(hosted);
  work_available_.NotifyOne();
}

void Engine::Work() {
  MutexLock lock(mutex_);
  while (true) {
    while (!stopping_ && ready_.empty()) work_available_.Wait(mutex_);
    if (ready_.empty()) return;
    std::vector<Turn> turns;
    const Deadline commit_by = SteadyClock::now() + kGatherTime;
    do {
      turns.push_back(BeginTurnLocked());
      lock.Unlock();
      RunTurn(turns.back());
      lock.Lock();
    } while (!ready_.empty() && turns.size() < kZonesPerCommit && SteadyClock::now() < commit_by);
    lock.Unlock();
    Commit(turns);
    for (Turn& turn : turns) EndTurn(turn);
    turns.clear();
    turn_ended_.NotifyAll();
    lock.Lock();
  }
}

Engine::Turn Engine::BeginTurnLocked() {
  Turn turn{std::move(ready_.front())};
  ready_.pop_front();
  Hosted& hosted = *turn.hosted;
  turn.status = hosted.evicted ? NotHere() : ServingLocked();
  turn.arrivals = std::exchange(hosted.mailbox, {});
  return turn;
}

void Engine::RunTurn(Turn& turn) {
  Hosted& hosted = *turn.hosted;
  for (ZoneTask& task : turn.arrivals) {
    const size_t sender = task.sender;
    hosted.backlog.Push(sender, std::move(task));
  }
  if (turn.status.ok() && hosted.live == nullptr) turn.status = Load(hosted);
  if (!turn.status.ok()) return;
  LiveZone& live = *hosted.live;
  turn.behind_clock = !live.zone->AdvanceTowards(clock_.Now(), kWorkPerTurn);
  // On a manual clock the commands wait, so that their results never depend on the machine.
  if (turn.behind_clock && clock_.kind() == ClockKind::kManual) return;
  live.feed.BeginTurn();
  while (!hosted.backlog.empty() && !live.retired && !live.feed.TurnIsSpent()) {
    ZoneTask& task = hosted.backlog.Next();
    task.run(live);
    if (task.commands == 0) live.feed.CountWork(kWorkPerCommand);
    turn.ran_commands |= task.commands > 0;
    if (!task.has_more || !task.has_more()) turn.finished.push_back(hosted.backlog.Pop());
  }
}

absl::Status Engine::Load(Hosted& hosted) {
  if (SteadyClock::now() < hosted.reread_damaged_after) return hosted.damage;
  absl::Status status = [&] {
    GRIDLEVEL_TRY_ASSIGN(const int64_t epoch, store_.BeginEpoch(hosted.name));
    GRIDLEVEL_TRY_ASSIGN(auto zone,
                         Zone::Load(hosted.name, store_, options_.limits, clock_.kind()));
    // A manual clock is stored only as the time of its zones.
    clock_.AdvanceTo(zone->now());
    zone->AdvanceTo(clock_.Now());
    if (options_.prepare) GRIDLEVEL_TRY(options_.prepare(*zone));
    hosted.live = std::make_unique<LiveZone>(std::move(zone), epoch, options_.limits,
                                             metrics_.ForZone(hosted.name));
    return absl::OkStatus();
  }();
  // One whose lease has just gone is served elsewhere, and the caller should go there.
  if (absl::IsAborted(status)) return NotHere();
  if (absl::IsUnavailable(status)) NoteStorage(status);
  if (status.ok()) hosted.damage = status;
  if (!absl::IsDataLoss(status)) return status;
  hosted.reread_damaged_after = SteadyClock::now() + kDamagedZoneInterval;
  if (std::exchange(hosted.damage, status) != status) {
    Log(LogLevel::kError, "cannot load a zone",
        {{"zone", hosted.name}, {"cause", std::string(status.message())}});
  }
  return status;
}

void Engine::Commit(std::vector<Turn>& turns) {
  std::vector<ZoneWrite> writes;
  for (Turn& turn : turns) {
    if (!turn.status.ok() || turn.hosted->live->deleted) continue;
    ZoneWrite write = turn.hosted->live->zone->TakeWrite();
    write.epoch = turn.hosted->live->epoch;
    if (!write.empty()) writes.push_back(std::move(write));
  }
  absl::StatusOr<std::vector<std::string>> fenced = std::vector<std::string>();
  if (!writes.empty()) {
    const Deadline began = SteadyClock::now();
    fenced = store_.Commit(writes);
    metrics_.RecordCommit(fenced.ok(), absl::FromChrono(SteadyClock::now() - began));
  }

  if (!fenced.ok()) fenced = absl::UnavailableError(fenced.status().message());
  NoteStorage(fenced.status());
  const absl::Status serving = Serving();
  for (Turn& turn : turns) {
    turn.status.Update(fenced.status());
    turn.status.Update(serving);
    if (fenced.ok() && std::ranges::count(*fenced, turn.hosted->name) > 0)
      turn.status.Update(NotHere());
  }
}

void Engine::Publish(const Turn& turn) {
  Hosted& hosted = *turn.hosted;
  if (turn.status.ok() && turn.ran_commands && SteadyClock::now() < hosted.next_slow_report) {
    const MutexLock lock(mutex_);
    hosted.report_due = hosted.next_slow_report;
    return;
  }
  std::shared_ptr<ZoneReport> report;
  if (turn.status.ok()) {
    const Zone& zone = *hosted.live->zone;
    const int64_t work_before = zone.work();
    report = std::make_shared<ZoneReport>();
    hosted.live->Describe(&report->zone);
    const int64_t details_work = AddDetails(zone, *report);
    if (zone.work() - work_before + details_work > kQuickReportWork) {
      hosted.next_slow_report = SteadyClock::now() + kSlowReportInterval;
    }
  }
  MutexLock lock(mutex_);
  const std::shared_ptr<const ZoneReport> before = std::exchange(hosted.report, report);
  hosted.report_due = Deadline::max();
  lock.Unlock();
  if (before != nullptr && report != nullptr) LogChangesOfReadings(before->zone, report->zone);
}

void Engine::EndTurn(Turn& turn) {
  Hosted& hosted = *turn.hosted;
  const bool retired = turn.status.ok() && hosted.live->retired;
  std::vector<ZoneTask> dropped;
  while ((retired || !turn.status.ok()) && !hosted.backlog.empty()) {
    hosted.backlog.Next();
    dropped.push_back(hosted.backlog.Pop());
  }
  {
    const MutexLock lock(mutex_);
    for (const ZoneTask& task : turn.finished) hosted.queued.Remove(task.sender, task.commands);
    for (const ZoneTask& task : dropped) hosted.queued.Remove(task.sender, task.commands);
  }
  // First, so that whoever has an answer finds its effect in the report.
  Publish(turn);
  if (turn.status.ok()) hosted.live->feed.Flush();
  if (hosted.live != nullptr && (retired || !turn.status.ok())) {
    hosted.live->feed.CloseAll(retired ? NotHere() : turn.status);
    hosted.live.reset();
  }
  if (retired) Evict(hosted.name);
  for (const ZoneTask& task : turn.finished) {
    if (task.done) task.done(turn.status);
  }
  for (const ZoneTask& task : dropped) {
    if (task.done) task.done(retired ? NotHere() : turn.status);
  }

  const MutexLock lock(mutex_);
  hosted.busy = false;
  hosted.loaded = hosted.live != nullptr;
  if (hosted.loaded) {
    hosted.wake_after = hosted.live->zone->NextWake();
    hosted.committed_sequence = hosted.live->zone->journal().last_sequence();
  } else {
    hosted.retry_after = SteadyClock::now() + kRecoveryInterval;
  }
  const bool has_work = !hosted.mailbox.empty() || !hosted.backlog.empty() || turn.behind_clock;
  if (has_work || (hosted.evicted && hosted.loaded)) ScheduleLocked(turn.hosted);
}

void Engine::Tick() {
  MutexLock lock(mutex_);
  if (!storage_.ok() && SteadyClock::now() >= next_recovery_) {
    const int64_t failures = failures_;
    lock.Unlock();
    const absl::Status recovered = store_.Recover();
    lock.Lock();
    next_recovery_ = SteadyClock::now() + kRecoveryInterval;
    if (recovered.ok() && failures == failures_) {
      storage_ = absl::OkStatus();
      Log(LogLevel::kInfo, "storage has recovered");
    }
    if (std::exchange(last_recovery_, recovered) != recovered && !recovered.ok())
      Log(LogLevel::kError, "storage cannot recover",
          {{"cause", std::string(recovered.message())}});
  }
  const bool serving = ServingLocked().ok();
  const bool real_clock = clock_.kind() == ClockKind::kReal;
  const absl::Time now = clock_.Now();
  const Deadline steady_now = SteadyClock::now();
  for (const auto& [name, hosted] : zones_) {
    // A turn while not serving unloads the zone, which tells its meters to look elsewhere.
    const bool due = hosted->loaded ? !serving || (real_clock && now > hosted->wake_after)
                                    : serving && steady_now >= hosted->retry_after;
    if (due || steady_now >= hosted->report_due) ScheduleLocked(hosted);
  }
}

}  // namespace gridlevel
