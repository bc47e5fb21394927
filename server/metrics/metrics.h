// What /metrics shows; docs/metrics.md lists it. Thread-safe.
//
// Counters and histograms count what this process did, and gauges exist only for the zones that it
// serves now. So sums over replicas count nothing twice.

#ifndef GRIDLEVEL_SERVER_METRICS_METRICS_H_
#define GRIDLEVEL_SERVER_METRICS_METRICS_H_

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "core/model/rejection.h"
#include "gridlevel/v1/zone.pb.h"

namespace gridlevel {

// What happened in a zone during one commit.
struct Tally {
  std::array<int64_t, v1::EventType_ARRAYSIZE> events{};
  std::array<int64_t, kReasonCount + 1> rejections{};  // By reason.
  int64_t rejected_requests = 0;
  int64_t resent_requests = 0;
  int64_t handed_to_g = 0;
  int64_t firm_by_limit = 0;
};

struct ZoneReport {
  v1::Zone zone;
  // The last point of each series, if it has more than one.
  std::optional<absl::Time> base_load_until;
  std::optional<absl::Time> price_until;

  struct Wiring {
    std::vector<v1::CircuitStatus> upper_circuits;
    // Over all circuits, phases and meters.
    double highest_planned_fullness;
    int64_t overloaded;
  };
  std::optional<Wiring> wiring;
};

struct Reoptimization {
  absl::Duration elapsed;
  double gain = 0;  // Both are fractions of the objective.
  double gap = 0;
  bool applied = false;
};

class ZoneMetrics {
 public:
  virtual ~ZoneMetrics() = default;
  virtual void Record(const Tally& tally) = 0;
  virtual void RecordAdmission(absl::Duration latency) = 0;
  virtual void Record(const Reoptimization& reoptimization) = 0;
};

class Metrics {
 public:
  Metrics();
  ~Metrics();

  // Valid while this object lives.
  ZoneMetrics& ForZone(const std::string& name);

  // Makes the method's series exist before its first call.
  void DeclareMethod(const std::string& method);
  void RecordCall(const std::string& method, absl::StatusCode code, absl::Duration elapsed);
  // Commands that were turned down before they reached a zone.
  void RecordUnrouted(Reason reason, int count);
  void RecordCommit(bool succeeded, absl::Duration elapsed);
  void SetOpenStreams(int64_t count);
  void RecordStreamCutOff();

  // In Prometheus's text format.
  std::string Render(bool serving, std::span<const ZoneReport> zones) const;

 private:
  struct Families;
  const std::unique_ptr<Families> families_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_METRICS_METRICS_H_
