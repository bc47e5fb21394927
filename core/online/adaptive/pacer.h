// For the peak objective, decides which of the released jobs start in the slot that is closing.
//
// A plan around the expected load suits an average day, but the peak is set on an unusual one. So
// the pacer judges by the forced load (forced_load.h) of the known and the expected jobs, with a
// margin for chance. Jobs start by earliest deadline:
//  - up to the level that a very busy day would need, as far as the zone has had that peak anyway;
//  - unless that leaves too little room for requests that will not be able to wait.
// A job that was due and does not start moves to its best start from the next bin on.

#ifndef GRIDLEVEL_CORE_ONLINE_ADAPTIVE_PACER_H_
#define GRIDLEVEL_CORE_ONLINE_ADAPTIVE_PACER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "core/online/adaptive/forced_load.h"
#include "core/online/plan.h"

namespace gridlevel::detail {

class Pacer {
 public:
  Pacer(Plan& plan, Slots bin_length) : plan_(plan), bin_length_(bin_length) {}

  void Expect(const ForcedLoad& requests_to_come) { expected_ = requests_to_come.Means(); }

  // `past_peak` is a load that does no harm, since the zone has had it.
  void Pace(double past_peak);

  // In the units of StartFinder::work().
  int64_t work() const { return work_; }

 private:
  struct Survey;
  struct Levels;

  Survey TakeSurvey();
  Levels FindLevels(const Survey& survey, double past_peak) const;
  // Enters the job's start in `levels`, if that leaves the reserve.
  bool TakeRoom(JobId id, Levels& levels);
  bool MayStartEarly(JobId id);
  // Returns false if it has to stay.
  bool PutOff(JobId id);
  Slot NextChance(JobId id) const;
  void Add(JobId id, Slot earliest, Slot latest, int sign, ForcedLoad& forced);
  double Bins(Slots length) const;

  Plan& plan_;
  Slots bin_length_;
  std::vector<double> expected_ = ForcedLoad().Means();
  int64_t work_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_ADAPTIVE_PACER_H_
