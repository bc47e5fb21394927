// One car's side of the dealings with its zone: its present booking, and what to ask next.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_RESERVATION_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_RESERVATION_H_

#include <optional>
#include <string>

#include "client/bridges/ocpp/needs.h"
#include "client/bridges/ocpp/run_id.h"
#include "gridlevel/v1/meter.pb.h"

namespace gridlevel::ocpp {

class Reservation {
 public:
  Reservation(RunId id, const Needs& needs) : id_(std::move(id)), needs_(needs) {}

  const RunId& id() const { return id_; }
  Needs& needs() { return needs_; }
  const Needs& needs() const { return needs_; }
  // With its request. Null until the zone has answered.
  const v1::Booking* booking() const { return run_.booking ? &*run_.booking : nullptr; }
  absl::Time booked_at() const { return run_.booked_at; }
  bool was_ever_asked() const { return was_ever_asked_; }

  bool is_open() const;
  // Someone has cancelled or ended the booking, so the car is to stay off.
  bool is_stopped() const;
  // The booking gives a time at which to switch on.
  bool has_run() const;
  bool is_running(absl::Time now) const;
  bool is_over() const;
  bool has_reported_start() const { return run_.start_reported; }

  // A snapshot begins, and Adopt() follows if the booking is still open.
  void BeginSnapshot();
  void Adopt(RunId id, const v1::Booking& booking, const Draw& draw, absl::Time now);
  void EndSnapshot();
  void Learn(const v1::Booking& booking);
  // Returns whether a snapshot is needed to go on.
  bool OnAnswer(const v1::Command& command, const v1::Answer& answer, absl::Time now);

  void ReviseIf(bool needs_changed) { run_.needs_changed |= needs_changed; }
  bool is_outdated() const { return run_.needs_changed; }
  // Before it is first asked for.
  void Rename(std::string name) { id_.name = std::move(name); }
  void BeginNextRun();

  // The submission or replacement that is due, if any.
  std::optional<v1::Command> Ask(const std::string& meter, absl::Time now, const Draw& draw);
  v1::Command ReportStart(const std::string& meter, absl::Time start) const;
  // For a move that the charger has accepted.
  std::optional<v1::Command> Confirm(const std::string& meter) const;

 private:
  struct OfRun {
    std::optional<v1::Booking> booking;
    absl::Time booked_at;
    v1::PowerRequest sent;  // The last that the zone took, or may have taken.
    bool needs_changed = false;
    bool id_is_taken = false;
    bool revoked = false;
    bool start_reported = false;
    uint64_t confirmed_sequence = 0;
  };

  RunId id_;
  Needs needs_;
  OfRun run_;
  bool was_ever_asked_ = false;
};

bool IsOpen(const v1::Booking& booking);

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_RESERVATION_H_
