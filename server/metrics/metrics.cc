#include "server/metrics/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <map>

#include "core/sync/mutex.h"
#include "server/metrics/gauges.h"

namespace gridlevel {
namespace {

using prometheus::Counter;
using prometheus::Family;
using prometheus::Gauge;
using prometheus::Histogram;
using prometheus::Registry;

Histogram::BucketBoundaries LatencyBuckets() {
  return {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5};
}

Family<Counter>& Counters(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
}
Family<Gauge>& Gauges(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
}
Family<Histogram>& Histograms(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildHistogram().Name(name).Help(help).Register(registry);
}

struct ZoneFamilies {
  explicit ZoneFamilies(Registry& registry)
      : requests(Counters(registry, "gridlevel_requests_total",
                          "Requests and their changes, by outcome.")),
        rejections(
            Counters(registry, "gridlevel_rejections_total", "Commands turned down, by reason.")),
        moves(Counters(registry, "gridlevel_moves_total", "Starts moved after their acceptance.")),
        handed_to_g(Counters(registry, "gridlevel_handed_to_g_total",
                             "Requests that broke the policy's assumption and went to G.")),
        firm_by_limit(
            Counters(registry, "gridlevel_firm_by_limit_total",
                     "Bookings made firm at once, their meter being past max-meter-work.")),
        admission(Histograms(registry, "gridlevel_admission_duration_seconds",
                             "From receiving a meter's message to its durable answer.")),
        reoptimizations(Counters(registry, "gridlevel_reoptimizations_total",
                                 "Re-optimizations, by whether their plan was applied.")),
        solve_time(Histograms(registry, "gridlevel_reoptimization_duration_seconds",
                              "How long re-optimizations searched.")),
        gain(Gauges(registry, "gridlevel_reoptimization_gain_ratio",
                    "The share of the objective that the last re-optimization saved.")),
        gap(Gauges(registry, "gridlevel_reoptimization_gap_ratio",
                   "The proven gap of the last re-optimization, as a share of its objective.")) {}

  Family<Counter>& requests;
  Family<Counter>& rejections;
  Family<Counter>& moves;
  Family<Counter>& handed_to_g;
  Family<Counter>& firm_by_limit;
  Family<Histogram>& admission;
  Family<Counter>& reoptimizations;
  Family<Histogram>& solve_time;
  Family<Gauge>& gain;
  Family<Gauge>& gap;
};

class ZoneSeries final : public ZoneMetrics {
 public:
  ZoneSeries(const std::string& zone, ZoneFamilies& families)
      : rejected_(Outcome(families, zone, "rejected")),
        resent_(Outcome(families, zone, "resent")),
        handed_to_g_(families.handed_to_g.Add({{"zone", zone}})),
        firm_by_limit_(families.firm_by_limit.Add({{"zone", zone}})),
        admission_(families.admission.Add({{"zone", zone}}, LatencyBuckets())),
        applied_(families.reoptimizations.Add({{"zone", zone}, {"applied", "true"}})),
        not_applied_(families.reoptimizations.Add({{"zone", zone}, {"applied", "false"}})),
        solve_time_(families.solve_time.Add({{"zone", zone}},
                                            Histogram::BucketBoundaries{0.01, 0.1, 1, 5, 30, 300})),
        gain_(families.gain.Add({{"zone", zone}})),
        gap_(families.gap.Add({{"zone", zone}})) {
    by_event_[v1::EVENT_TYPE_ACCEPTED] = &Outcome(families, zone, "accepted");
    by_event_[v1::EVENT_TYPE_REPLACED] = &Outcome(families, zone, "replaced");
    by_event_[v1::EVENT_TYPE_CANCELLED] = &Outcome(families, zone, "cancelled");
    by_event_[v1::EVENT_TYPE_DONE] = &Outcome(families, zone, "done");
    by_event_[v1::EVENT_TYPE_END_REPORTED] = &Outcome(families, zone, "end_reported");
    by_event_[v1::EVENT_TYPE_MOVED] = &families.moves.Add({{"zone", zone}});
    for (int reason = 1; reason <= kReasonCount; ++reason) {
      const std::string name(ReasonName(static_cast<Reason>(reason)));
      by_reason_[reason] = &families.rejections.Add({{"zone", zone}, {"reason", name}});
    }
  }

  void Record(const Tally& tally) override {
    const auto add = [](Counter* counter, int64_t count) {
      if (counter != nullptr && count > 0) counter->Increment(static_cast<double>(count));
    };
    for (size_t type = 0; type < by_event_.size(); ++type) add(by_event_[type], tally.events[type]);
    for (size_t reason = 0; reason < by_reason_.size(); ++reason)
      add(by_reason_[reason], tally.rejections[reason]);
    add(&rejected_, tally.rejected_requests);
    add(&resent_, tally.resent_requests);
    add(&handed_to_g_, tally.handed_to_g);
    add(&firm_by_limit_, tally.firm_by_limit);
  }

  void RecordAdmission(absl::Duration latency) override {
    admission_.Observe(absl::ToDoubleSeconds(latency));
  }

  void Record(const Reoptimization& reoptimization) override {
    (reoptimization.applied ? applied_ : not_applied_).Increment();
    solve_time_.Observe(absl::ToDoubleSeconds(reoptimization.elapsed));
    gain_.Set(reoptimization.gain);
    gap_.Set(reoptimization.gap);
  }

 private:
  static Counter& Outcome(ZoneFamilies& families, const std::string& zone, const char* outcome) {
    return families.requests.Add({{"zone", zone}, {"outcome", outcome}});
  }

  std::array<Counter*, v1::EventType_ARRAYSIZE> by_event_{};
  std::array<Counter*, kReasonCount + 1> by_reason_{};
  Counter& rejected_;
  Counter& resent_;
  Counter& handed_to_g_;
  Counter& firm_by_limit_;
  Histogram& admission_;
  Counter& applied_;
  Counter& not_applied_;
  Histogram& solve_time_;
  Gauge& gain_;
  Gauge& gap_;
};

}  // namespace

struct Metrics::Families {
  Registry registry;
  ZoneFamilies zone{registry};
  Family<Counter>& calls = Counters(registry, "gridlevel_rpc_calls_total",
                                    "gRPC calls that have ended, by method and status code.");
  Family<Histogram>& call_time =
      Histograms(registry, "gridlevel_rpc_duration_seconds", "How long gRPC calls lasted.");
  Histogram& commit_time =
      Histograms(registry, "gridlevel_storage_commit_duration_seconds", "How long commits took.")
          .Add({}, LatencyBuckets());
  Counter& commit_failures =
      Counters(registry, "gridlevel_storage_failures_total", "Commits that failed.").Add({});
  Gauge& streams =
      Gauges(registry, "gridlevel_open_streams", "Meter streams that are open.").Add({});
  Counter& cut_off = Counters(registry, "gridlevel_streams_cut_off_total",
                              "Meter streams ended because they stopped reading.")
                         .Add({});

  Mutex mutex;
  std::map<std::string, ZoneSeries> zones ABSL_GUARDED_BY(mutex);
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

ZoneMetrics& Metrics::ForZone(const std::string& name) {
  const MutexLock lock(families_->mutex);
  return families_->zones.try_emplace(name, name, families_->zone).first->second;
}

void Metrics::DeclareMethod(const std::string& method) {
  families_->calls.Add({{"method", method}, {"code", "OK"}});
  families_->call_time.Add({{"method", method}}, LatencyBuckets());
}

void Metrics::RecordCall(const std::string& method, absl::StatusCode code, absl::Duration elapsed) {
  families_->calls.Add({{"method", method}, {"code", absl::StatusCodeToString(code)}}).Increment();
  families_->call_time.Add({{"method", method}}, LatencyBuckets())
      .Observe(absl::ToDoubleSeconds(elapsed));
}

void Metrics::RecordUnrouted(Reason reason, int count) {
  // With no zone's name: a stranger could make up any number of them.
  families_->zone.rejections.Add({{"zone", ""}, {"reason", std::string(ReasonName(reason))}})
      .Increment(count);
}

void Metrics::RecordCommit(bool succeeded, absl::Duration elapsed) {
  families_->commit_time.Observe(absl::ToDoubleSeconds(elapsed));
  if (!succeeded) families_->commit_failures.Increment();
}

void Metrics::SetOpenStreams(int64_t count) { families_->streams.Set(static_cast<double>(count)); }

void Metrics::RecordStreamCutOff() { families_->cut_off.Increment(); }

std::string Metrics::Render(bool serving, std::span<const ZoneReport> zones) const {
  const prometheus::TextSerializer serializer;
  return serializer.Serialize(families_->registry.Collect()) +
         serializer.Serialize(ZoneGauges(zones)) + serializer.Serialize(ProcessGauges(serving));
}

}  // namespace gridlevel
