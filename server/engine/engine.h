// Runs zones on a few threads. Thread-safe.
//
// Each zone has a bounded mailbox, and is on at most one thread at a time. A thread gives several
// zones a turn of bounded work, commits all their writes together, and only then lets their
// answers out. So the busier the server, the more each sync carries, and no zone can starve
// another. Within a zone the senders take turns, so no meter can starve another.
//
// After a failed commit the zones in it are thrown away, and the engine serves nothing until the
// store has recovered. They are then loaded again, from whatever the store really holds.

#ifndef GRIDLEVEL_SERVER_ENGINE_ENGINE_H_
#define GRIDLEVEL_SERVER_ENGINE_ENGINE_H_

#include <chrono>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "core/sync/mutex.h"
#include "server/engine/clock.h"
#include "server/engine/meter_feed.h"
#include "server/engine/ticker.h"

namespace gridlevel {

// A zone in memory, as a task sees it.
struct LiveZone {
  LiveZone(std::unique_ptr<Zone> loaded, int64_t write_epoch, const Limits& limits,
           ZoneMetrics& metrics)
      : zone(std::move(loaded)), epoch(write_epoch), feed(*zone, limits, metrics) {}

  void Describe(v1::Zone* out) const;

  const std::unique_ptr<Zone> zone;
  const int64_t epoch;
  MeterFeed feed;
  std::optional<double> hindsight_ratio;
  // Set by a task to make it the zone's last on this server.
  bool retired = false;
  bool deleted = false;  // From the store, so that nothing more may be written.
};

struct ZoneTask {
  std::function<void(LiveZone&)> run;
  // Called exactly once, after the commit. With an error, what `run` did may or may not be stored.
  std::function<void(const absl::Status&)> done;
  int commands = 0;  // Only meters' commands count towards the mailbox's bound.
  // One sender's tasks run in their order. Those of the server and its operators share the default.
  size_t sender = 0;
  // If set, it is asked after each `run`. While it says true, `run` is called again later.
  std::function<bool()> has_more;
};

struct EngineOptions {
  Limits limits;
  int threads = 4;
  // Called in the zone's turn, after each load.
  std::function<absl::Status(Zone&)> prepare;
};

class Engine {
 public:
  using Deadline = std::chrono::steady_clock::time_point;

  Engine(Store& store, Clock& clock, Metrics& metrics, EngineOptions options);
  ~Engine();

  // Begins to serve a zone that the store holds.
  void Host(const std::string& zone);
  // Stops serving it at once, and ends its streams.
  void Evict(const std::string& zone);
  // The same, after saving what their policies have learned. Blocks.
  void Release(const std::vector<std::string>& zones);
  bool Hosts(const std::string& zone) const;
  std::vector<std::string> Zones() const;

  void Post(const std::string& zone, ZoneTask task);
  // These block until the commit, so never call them in a task.
  absl::Status Call(const std::string& zone, const std::function<absl::Status(LiveZone&)>& run);
  std::vector<absl::Status> CallEach(const std::vector<std::string>& zones,
                                     const std::function<absl::Status(LiveZone&)>& run);

  // The zone as of a recent commit, without waiting for it. None unless it is loaded here.
  std::optional<ZoneReport> Report(const std::string& zone) const;

  // Waits until the zone has committed a later event or is no longer served. False if time ran out.
  bool AwaitEvent(const std::string& zone, uint64_t after_sequence, absl::Duration timeout);

  // Where replicas share zones: past this deadline another may own them, so none is served.
  void SetLease(Deadline deadline);
  // Reports the outcome of a write to the store. A failure stops the serving until it recovers.
  void NoteStorage(const absl::Status& status);
  // Why nothing can be acknowledged, or OK.
  absl::Status Serving() const;

 private:
  struct Hosted;
  struct Turn;

  absl::Status ServingLocked() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void ScheduleLocked(const std::shared_ptr<Hosted>& hosted) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void Work();
  Turn BeginTurnLocked() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void RunTurn(Turn& turn);
  absl::Status Load(Hosted& hosted);
  void Commit(std::vector<Turn>& turns);
  void Publish(const Turn& turn);
  void EndTurn(Turn& turn);
  void Tick();

  Store& store_;
  Clock& clock_;
  Metrics& metrics_;
  const EngineOptions options_;

  mutable Mutex mutex_;
  CondVar work_available_;
  CondVar turn_ended_;
  std::map<std::string, std::shared_ptr<Hosted>> zones_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::shared_ptr<Hosted>> ready_ ABSL_GUARDED_BY(mutex_);
  absl::Status storage_ ABSL_GUARDED_BY(mutex_);
  int64_t failures_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::Status last_recovery_ ABSL_GUARDED_BY(mutex_);
  Deadline next_recovery_ ABSL_GUARDED_BY(mutex_);
  Deadline lease_ ABSL_GUARDED_BY(mutex_) = Deadline::max();
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;

  std::vector<std::thread> workers_;
  std::optional<Ticker> ticker_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_ENGINE_H_
