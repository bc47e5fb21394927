// The schedule that a search works on: a start for each task, and the load of them all.

#ifndef GRIDLEVEL_CORE_OFFLINE_WORKING_SCHEDULE_H_
#define GRIDLEVEL_CORE_OFFLINE_WORKING_SCHEDULE_H_

#include <vector>

#include "core/offline/instance.h"

namespace gridlevel::offline {

// The instance must outlive it.
class WorkingSchedule {
 public:
  WorkingSchedule(const Instance& instance, Starts starts);

  const Instance& instance() const { return *instance_; }
  const Starts& starts() const { return starts_; }
  const std::vector<double>& load() const { return load_; }

  // Takes a task's load out, until it is placed again.
  void Lift(int task) { AddLoad(task, -1); }
  void Place(int task, int start) {
    starts_[task] = start;
    AddLoad(task, 1);
  }
  void Move(int task, int start) {
    Lift(task);
    Place(task, start);
  }
  // What a lifted task would add at `start`; infinite if it does not fit.
  double CostAt(int task, int start) const;

  double Cost() const;
  // Costs that differ by less than this count as equal.
  double Tolerance() const;
  double Peak() const;
  bool Fits() const;

 private:
  void AddLoad(int task, double sign) {
    detail::AddLoad(*instance_, instance_->tasks[task], starts_[task], sign, load_);
  }

  const Instance* instance_;
  Starts starts_;
  std::vector<double> load_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_WORKING_SCHEDULE_H_
