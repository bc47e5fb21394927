// A request for power in whole slots and watts: what the algorithms schedule.

#ifndef GRIDLEVEL_CORE_MODEL_JOB_H_
#define GRIDLEVEL_CORE_MODEL_JOB_H_

#include <optional>
#include <span>

#include "absl/container/inlined_vector.h"
#include "core/model/outlet.h"
#include "core/model/rejection.h"
#include "core/model/units.h"

namespace gridlevel {

inline constexpr Watts kMaxPower{100'000'000'000};
inline constexpr Slots kMaxWindow{10'000'000};
inline constexpr Slot kMaxSlot{1'000'000'000'000};

struct Stage {
  friend bool operator==(const Stage&, const Stage&) = default;

  Slots duration;
  Watts power;  // May be zero: a pause between other stages.
};

// Stages that run back to back, without interruption.
class PowerProfile {
 public:
  PowerProfile() = default;
  PowerProfile(Slots duration, Watts power) { Append({duration, power}); }

  friend bool operator==(const PowerProfile&, const PowerProfile&) = default;

  // Neighbours of equal power become one stage.
  void Append(Stage stage);

  std::span<const Stage> stages() const { return {stages_.data(), stages_.size()}; }
  bool is_rectangle() const { return stages_.size() == 1; }
  Slots duration() const { return duration_; }  // The paper's width, w.
  Watts peak() const;                           // The paper's height, h.
  double energy() const;                        // In watt-slots; the paper's work.

 private:
  absl::InlinedVector<Stage, 1> stages_;
  Slots duration_;
};

// Runs once, somewhere in [release, deadline).
struct Job {
  friend bool operator==(const Job&, const Job&) = default;

  Slots duration() const { return profile.duration(); }
  Slots window() const { return deadline - release; }
  Slot latest_start() const { return deadline - duration(); }

  Slot release;
  Slot deadline;
  PowerProfile profile;
  Outlet outlet{};  // It matters only on a grid with wiring.
};

// Why the job cannot be scheduled even on an empty grid. The algorithms assume that there is no
// such reason.
std::optional<Rejection> CheckJob(const Job& job);

// A stage may draw nothing only if another one draws something.
std::optional<Rejection> CheckStagePower(Watts power, Watts profile_peak);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_MODEL_JOB_H_
