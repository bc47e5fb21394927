// A meter's, or a concentrator's, connection to one zone of a controller.
//
// The client connects in the background. Whenever the connection breaks, it connects again with
// jittered backoff, catches up on what it missed, and resends what was not answered. Commands are
// carried out in the order given, and those that wait together travel in one message.
//
// Thread-safe. Callbacks run one at a time on the client's own thread, except that a command which
// is refused before it is queued gets its answer at once, on the caller's. A callback may give
// commands, but must not throw, wait for an answer, or destroy the client.

#ifndef GRIDLEVEL_CLIENT_METER_CLIENT_H_
#define GRIDLEVEL_CLIENT_METER_CLIENT_H_

#include <functional>
#include <future>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/meter/booking.h"
#include "client/meter/endpoint.h"

namespace gridlevel::meter {

struct Options {
  Endpoint endpoint;
  std::string zone = "default";

  // Meters whose open bookings are reported on connecting, which is how a program picks up after
  // its own restart. Other meters are followed from their first accepted command.
  std::vector<std::string> meter_ids;

  // Told of a booking's acceptance and of each later change: at most once, in order, and before the
  // answer to the command that caused it. After a long outage, it may skip to the latest.
  std::function<void(const Booking&)> on_change;

  // Told OK when the controller first answers on a connection, and the cause when a connection
  // fails. A cause that waiting will not mend, such as UNAUTHENTICATED, also fails every unanswered
  // command. The client goes on trying in either case.
  std::function<void(const absl::Status&)> on_connection;

  // The wait between attempts doubles from the first of these to the second.
  absl::Duration min_backoff = absl::Milliseconds(100);
  absl::Duration max_backoff = absl::Seconds(15);

  // With this many commands unanswered, further ones fail with RESOURCE_EXHAUSTED.
  size_t max_pending = 100'000;

  // Confirms each move of a request that this client has submitted, once `on_change` has returned.
  // The controller then moves a start only while this client is connected, and keeps room for both
  // starts until it has confirmed. After its own restart, a program submits its requests again to
  // go on confirming. Without `on_change` this is off, so set a request's `never_moves` then.
  bool confirm_moves = true;
};

// Called exactly once.
using AnswerCallback = std::function<void(const Answer&)>;

class Client {
 public:
  // Fails for bad options or unreadable credentials, never because the controller is away.
  static absl::StatusOr<std::unique_ptr<Client>> Create(Options options);

  // Fails the unanswered commands with CANCELLED. Bookings stay as they are.
  ~Client();

  // Books a request. The same request again returns its current booking.
  void Submit(const Request& request, AnswerCallback done);
  std::future<Answer> Submit(const Request& request);

  // Books a request in place of the one with the same ids. After a rejection, the old one holds.
  // Do not switch on until the answer has come: the old start may have lost its room already.
  void Replace(const Request& request, AnswerCallback done);
  std::future<Answer> Replace(const Request& request);

  // Withdraws a request that has not started.
  void Cancel(const std::string& meter_id, const std::string& request_id, AnswerCallback done);
  std::future<Answer> Cancel(const std::string& meter_id, const std::string& request_id);

  // Books the time at which a load really started.
  void ReportStart(const std::string& meter_id, const std::string& request_id, absl::Time start,
                   AnswerCallback done);
  std::future<Answer> ReportStart(const std::string& meter_id, const std::string& request_id,
                                  absl::Time start);

  // Says that a load has finished or gone away, which frees the rest of its run.
  void ReportEnd(const std::string& meter_id, const std::string& request_id, absl::Time end,
                 Ending ending, AnswerCallback done);
  std::future<Answer> ReportEnd(const std::string& meter_id, const std::string& request_id,
                                absl::Time end, Ending ending);

  // Reports up to 1,000 readings of the zone or the circuit that this meter measures. Set
  // `other_load_only` if it does not see the zone's requests.
  void ReportReadings(const std::string& meter_id, const std::vector<Reading>& readings,
                      bool other_load_only, AnswerCallback done);
  std::future<Answer> ReportReadings(const std::string& meter_id,
                                     const std::vector<Reading>& readings,
                                     bool other_load_only = false);

 private:
  class Impl;
  explicit Client(Options options);

  std::unique_ptr<Impl> impl_;
};

}  // namespace gridlevel::meter

#endif  // GRIDLEVEL_CLIENT_METER_CLIENT_H_
