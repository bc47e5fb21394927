// Metrics that are read afresh for a scrape.

#ifndef GRIDLEVEL_RUNTIME_MONITORING_SAMPLES_H_
#define GRIDLEVEL_RUNTIME_MONITORING_SAMPLES_H_

#include <prometheus/metric_family.h>

#include <string>
#include <vector>

namespace gridlevel {

class Samples {
 public:
  using Labels = std::vector<prometheus::ClientMetric::Label>;

  // A name that ends in _total is a counter.
  void Add(const std::string& name, const char* help, auto value, Labels labels = {}) {
    AddNumber(name, help, static_cast<double>(value), std::move(labels));
  }
  // Prometheus' usual process_* metrics.
  void AddProcess();

  std::vector<prometheus::MetricFamily> families;

 private:
  void AddNumber(const std::string& name, const char* help, double value, Labels labels);
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_RUNTIME_MONITORING_SAMPLES_H_
