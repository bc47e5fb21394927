// The work and time that a step of the solver may use, and how threads share them.

#ifndef GRIDLEVEL_CORE_OFFLINE_BUDGET_H_
#define GRIDLEVEL_CORE_OFFLINE_BUDGET_H_

#include <cstdint>
#include <limits>
#include <span>

#include "absl/functional/function_ref.h"
#include "core/offline/solver.h"

namespace gridlevel::offline {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Belongs to one thread.
class Budget {
 public:
  // All that `options` allow, which must outlive it, less `reserved_seconds`.
  explicit Budget(const SolveOptions& options, double reserved_seconds = 0);
  // At most `share` of what `parent` has left, and at most `work`. The parent pays for it.
  Budget(Budget& parent, double share, double work = kInfinity);
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  // False once the budget has ended. Cheap: it seldom reads the clock.
  bool Spend(int64_t work) {
    spent_ += work;
    return spent_ < next_poll_ || !Ended();
  }
  bool Ended();

  // From 0 to 1, by work or by time, whichever is further on.
  double Progress() const;
  double WorkProgress() const { return work_ > 0 ? static_cast<double>(spent_) / work_ : 1; }
  int64_t spent() const { return spent_; }
  bool unlimited() const { return work_ == kInfinity && end_ == kInfinity; }

  // Calls `run(i, budget)` for each i on the options' threads. Call i may use `effort * sizes[i]`
  // work, or its share by size of what is left if that is less. The work that it gets never
  // depends on timing.
  void Share(std::span<const double> sizes, double effort,
             absl::FunctionRef<void(size_t, Budget&)> run);

 private:
  Budget(const SolveOptions& options, double work, double end, double time_share);
  double WorkLeft() const;

  const SolveOptions& options_;
  Budget* parent_ = nullptr;
  double work_;
  int64_t spent_ = 0;
  int64_t next_poll_ = 0;
  double begin_;  // Times are in seconds since the call of Solve.
  double now_;
  double end_;
  bool ended_ = false;
};

// Seconds since the call of Solve, or 0 without a time limit.
double ElapsedSeconds(const SolveOptions& options);

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_BUDGET_H_
