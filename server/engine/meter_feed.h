// The meters' side of one zone: it carries out their commands, and holds every answer and event
// back until the zone's write is committed. Used only in the zone's turn.

#ifndef GRIDLEVEL_SERVER_ENGINE_METER_FEED_H_
#define GRIDLEVEL_SERVER_ENGINE_METER_FEED_H_

#include <chrono>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "gridlevel/v1/meter.pb.h"
#include "runtime/auth/identity.h"
#include "server/engine/rate_limiter.h"
#include "server/engine/subscriptions.h"
#include "server/engine/work.h"
#include "server/metrics/metrics.h"
#include "server/zone/zone.h"

namespace gridlevel {

// The far end of a meter's stream. Neither method may block.
class Subscriber {
 public:
  virtual ~Subscriber() = default;
  virtual void Send(v1::ConnectResponse response) = 0;
  virtual void Close(const absl::Status& why) = 0;
};

// Turns `command` down, without a zone.
void Reject(const v1::Command& command, Reason reason, const std::string& message,
            v1::Answer* answer);

// A reading, or a load to check, takes about as much memory and work as a stage.
inline int StagesIn(const v1::Command& command) {
  return command.submit().request().stages_size() + command.report_readings().readings_size() +
         command.check_loads().loads_size();
}

// In a zone's queue, this many stages count as one more command: they take as much memory as a few.
inline constexpr int kStagesPerQueuedCommand = 32;

// Names whose queue in a zone a command joins: a meter's own, or for a caller that speaks for many,
// that of the meter which the command names.
size_t SenderOf(const Identity& caller, const v1::Command& command);

class MeterFeed {
 public:
  MeterFeed(Zone& zone, const Limits& limits, ZoneMetrics& metrics);

  // Carries out the commands from `first` on, until the turn's work is spent, and returns the index
  // of the next. Also subscribes to the meters that they name.
  int Execute(const v1::ConnectRequest& request, int first, const Identity& caller,
              const std::shared_ptr<Subscriber>& subscriber,
              std::chrono::steady_clock::time_point received);
  // One command. A resumption needs a stream.
  void Execute(const v1::Command& command, const Identity& caller, v1::Answer& answer);

  void Unsubscribe(const Subscriber* subscriber);
  // While it is set, commands that would change a booking are rejected.
  void set_being_deleted(bool being_deleted) { being_deleted_ = being_deleted; }

  // A turn is spent once its commands, and what else is counted here, have done enough work.
  void BeginTurn() { turn_ends_at_ = work() + kWorkPerTurn; }
  void CountWork(int64_t work) { own_work_ += work; }
  bool TurnIsSpent() const { return work() >= turn_ends_at_; }

  // After a commit: sends what was held back, and counts it.
  void Flush();
  // Drops what was held back. Subscribers must connect again and resume.
  void CloseAll(const absl::Status& why);

 private:
  struct Session {
    std::shared_ptr<Subscriber> subscriber;
    Subscriptions<Session>::Held meters;
    std::vector<v1::ConnectResponse> outbox;
    size_t last_response_size = 0;
    size_t caller = 0;             // A hash of its identity.
    bool awaits_commands = false;  // See Resumption.commands_follow.
    // Meters that catching up has left without tokens. The meter library then asks for a snapshot,
    // and would catch up again and again if that were refused.
    std::set<std::string> owed_snapshots;
  };

  int64_t work() const { return own_work_ + zone_.work(); }
  bool IsFollowed(const std::string& meter_id) const;
  std::optional<Rejection> Answer(const v1::Command& command, const Identity& caller,
                                  v1::Answer& answer);
  Zone::Outcome Change(const v1::Command& command, const Identity& caller);
  std::optional<Rejection> TakeReadings(const v1::ReadingReport& report, const Identity& caller,
                                        v1::Answer& answer);
  std::optional<Rejection> CheckLoads(const v1::LoadCheck& check, const Identity& caller,
                                      v1::Answer& answer);
  std::optional<Rejection> Resume(const v1::Resumption& resumption, const Identity& caller,
                                  v1::Answer& answer);
  std::optional<Rejection> Admit(const std::string& meter_id, const Identity& caller,
                                 bool even_in_debt = false);
  void OnEvent(const Event& event);
  void SendToFollowers(const Event& event);
  void CountIfFirmByLimit(const Booking& booking);
  v1::Update* AddUpdate(Session& session);

  Zone& zone_;
  ZoneMetrics& metrics_;
  RateLimiter rate_;
  int64_t own_work_ = 0;
  int64_t turn_ends_at_ = 0;
  bool being_deleted_ = false;
  absl::Time next_warning_ = absl::InfinitePast();
  Tally tally_;
  std::vector<std::chrono::steady_clock::time_point> received_;
  int64_t counted_handed_to_g_;
  absl::node_hash_map<const Subscriber*, Session> sessions_;
  Subscriptions<Session> subscriptions_;
  std::vector<const Subscriber*> with_mail_;
  Session* commanding_ = nullptr;  // Whose command is being carried out, if a stream's.
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_METER_FEED_H_
