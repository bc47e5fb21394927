// The meter's side of the stream protocol, without threads or sockets: what to send next, and what
// a response means.
//
// Each connection begins by catching up: first the events missed, then a snapshot to audit them by.
// Commands follow. A request has one command in flight at most, because only a request's latest
// command is safe to resend: a submission repeated after its replacement would be an error.
//
// Not thread-safe.

#ifndef GRIDLEVEL_CLIENT_METER_SESSION_H_
#define GRIDLEVEL_CLIENT_METER_SESSION_H_

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "client/meter/client.h"
#include "client/meter/known_bookings.h"

namespace gridlevel::meter {

// Something to tell the caller: the answer to a command or, without `done`, a changed booking.
struct Notice {
  Answer answer;
  AnswerCallback done;
};

class Session {
 public:
  Session(std::string zone, std::vector<std::string> meter_ids, bool confirms_moves = true)
      : zone_(std::move(zone)), meter_ids_(std::move(meter_ids)), confirms_moves_(confirms_moves) {}

  size_t pending() const { return waiting_.size() + in_flight_.size(); }
  void Enqueue(v1::Command command, AnswerCallback done);

  // Starts over on a new stream.
  void Restart();

  bool HasMessage() const;
  v1::ConnectRequest TakeMessage();

  // An error means that the stream is of no further use.
  absl::Status Receive(const v1::ConnectResponse& response, absl::Time wall_time,
                       std::vector<Notice>& notices);

  // A move is confirmed only after the caller has been told of it.
  bool OwesConfirmations() const { return !confirmations_.empty(); }
  void SendConfirmations();

  // Gives up on every unanswered command.
  void FailAll(const absl::Status& status, std::vector<Notice>& notices);

 private:
  struct Pending {
    v1::Command command;
    RequestKey key;
    AnswerCallback done;  // Empty for the library's own: repairs and confirmations.
  };

  bool CanSendCommand() const;
  void Requeue();
  void OnBooking(const v1::Booking& booking, std::vector<Notice>& notices);
  void OnUnconfirmed(const v1::Booking& booking, std::vector<Notice>& notices);
  void Learn(const Booking& booking, std::vector<Notice>& notices);
  void OnAnswer(const v1::Answer& answer, std::vector<Notice>& notices);
  absl::Status OnResumed(const v1::Answer& answer, std::vector<Notice>& notices);
  bool auditing() const {
    return !resumptions_.empty() && !resumptions_.front().has_after_sequence();
  }

  std::string zone_;
  std::vector<std::string> meter_ids_;
  bool confirms_moves_;
  KnownBookings known_;
  // Every event up to here has been seen. It stands still while catching up, when some meters are
  // ahead of others.
  std::optional<uint64_t> cursor_;

  std::deque<v1::Resumption> resumptions_;  // Sent one at a time.
  bool resumption_in_flight_ = false;

  // While catching up, a move that is not confirmed may be long past or taken back. Only the last
  // word on each counts.
  std::map<RequestKey, v1::Booking> unconfirmed_;
  // What the loads' timers go by: the wall clock, or the latest that was heard of a manual one.
  absl::Time now_ = absl::InfinitePast();
  bool manual_clock_ = false;
  std::vector<v1::Command> confirmations_;

  std::deque<Pending> waiting_;
  std::map<uint64_t, Pending> in_flight_;  // By tag.
  absl::flat_hash_set<RequestKey> busy_;
  uint64_t last_tag_ = 0;
};

}  // namespace gridlevel::meter

#endif  // GRIDLEVEL_CLIENT_METER_SESSION_H_
