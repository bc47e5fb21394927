// What is known of the power that one car draws. Measurements beat a charger's status, which may
// say "Charging" under a limit of zero.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_DRAW_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_DRAW_H_

#include <optional>

#include "absl/time/time.h"
#include "client/bridges/ocpp/messages/report.h"

namespace gridlevel::ocpp {

class Draw {
 public:
  void Take(Flow flow, absl::Time at);
  void Take(const Measurement& measurement, absl::Time at);
  // For a transaction that has only just begun.
  void BeginIdle(absl::Time at) { Set(false, at); }

  bool is_on() const { return on_; }
  // When it was first seen to be on, or off.
  absl::Time since() const { return since_; }
  // When it was last seen to be so.
  absl::Time seen() const { return seen_; }
  // It was still off at this time, just before it last came on.
  absl::Time off_until() const { return off_until_; }
  Flow flow() const { return flow_; }
  bool HasDrawnSince(absl::Time time) const;
  // If the latest measurement shows power: a time at or after which that flowed.
  std::optional<absl::Time> measured_from() const { return measured_from_; }
  absl::Time last_measured_on() const { return last_measured_on_; }

  double delivered_watt_hours() const { return counted_ > 0 ? counted_ : integrated_; }
  // The most that have carried current at once, or zero if that is unknown.
  int phases() const { return phases_; }

 private:
  struct Sample {
    absl::Time at;
    double value;
  };

  void Set(bool on, absl::Time at);
  void TakePower(double watts, absl::Time from, absl::Time at);
  void TakeRegister(double watt_hours, absl::Time at);

  bool on_ = false;
  Flow flow_ = Flow::kUnknown;
  absl::Time since_ = absl::InfinitePast();
  absl::Time seen_ = absl::InfinitePast();
  absl::Time off_until_ = absl::InfinitePast();
  absl::Time last_on_ = absl::InfinitePast();
  absl::Time last_measured_on_ = absl::InfinitePast();
  bool is_measured_ = false;
  std::optional<absl::Time> measured_from_;

  std::optional<Sample> power_;
  std::optional<double> register_;
  std::optional<Sample> window_;  // The register when power was last derived from it.
  double counted_ = 0;
  double integrated_ = 0;
  int phases_ = 0;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_DRAW_H_
