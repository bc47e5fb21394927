// Offline solves beside the zones, on threads that yield the processor to admission.

#ifndef GRIDLEVEL_SERVER_ENGINE_SOLVING_H_
#define GRIDLEVEL_SERVER_ENGINE_SOLVING_H_

#include <atomic>
#include <functional>
#include <map>
#include <string>

#include "gridlevel/v1/operator.pb.h"
#include "server/engine/engine.h"

namespace gridlevel {

// Carries out Reoptimize calls. Thread-safe.
class Reoptimizer {
 public:
  using Send = std::function<bool(const v1::ReoptimizeResponse&)>;

  Reoptimizer(Engine& engine, Metrics& metrics, const Limits& limits)
      : engine_(engine), metrics_(metrics), limits_(limits) {}

  // Blocks until the plan is sent.
  absl::Status Run(const v1::ReoptimizeRequest& request, const std::function<bool()>& cancelled,
                   const Send& send);

 private:
  Engine& engine_;
  Metrics& metrics_;
  const Limits limits_;
  std::atomic<int64_t> running_ = 0;
};

// Once in each hour of a zone's time, sets its hindsight ratio.
class HindsightJudge {
 public:
  HindsightJudge(Engine& engine, const Clock& clock);
  ~HindsightJudge() { stopping_ = true; }

 private:
  void JudgeDueZones();
  absl::Status Judge(const std::string& zone);

  Engine& engine_;
  const Clock& clock_;
  std::map<std::string, absl::Time> judged_at_;
  std::atomic<bool> stopping_ = false;
  Ticker ticker_;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_SERVER_ENGINE_SOLVING_H_
