// What the simulations share. The reference YDS needs the whole input, which a rehearsal supplies.

#ifndef GRIDLEVEL_CORE_ONLINE_REHEARSAL_H_
#define GRIDLEVEL_CORE_ONLINE_REHEARSAL_H_

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "core/online/scheduler.h"
#include "core/speed/avr.h"
#include "core/speed/yds.h"

namespace gridlevel {

inline constexpr size_t kJobsPerReport = 4096;

// Notes the work that a queue receives.
class Recorder final : public ReferenceSpeed {
 public:
  explicit Recorder(std::vector<Work>& log) : log_(log) {}

  void Add(const Work& work) override {
    log_.push_back(work);
    speed_.Add(work);
  }
  int64_t SpeedAt(int64_t step) override { return speed_.SpeedAt(step); }

 private:
  std::vector<Work>& log_;
  AvrSpeed speed_;
};

// Returns play(yds, progress), after a silent rehearsal if that is needed.
auto WithHindsightForYds(const SchedulerOptions& options,
                         const std::function<void(size_t)>& progress, const auto& play) {
  if (options.policy.reference != Reference::kYds) return play({}, progress);
  std::map<int64_t, std::vector<Work>> work;
  play([&](int64_t key) { return std::make_unique<Recorder>(work[key]); },
       std::function<void(size_t)>());
  return play([&](int64_t key) { return std::make_unique<YdsSpeed>(work[key]); }, progress);
}

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_REHEARSAL_H_
