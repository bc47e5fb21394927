// What best-effort loads really do: how much of what they ask for they use, and how much of their
// window they stay.
//
// Both are learned as hazards: of the loads that reached each share, how many ended there (Kaplan
// and Meier, 1958). So a load that left before it had finished still counts for what it showed: it
// needed at least that much. Each meter has a factor on the zone's hazards, the ends that it had
// over those expected of it (a gamma frailty: Vaupel, Manton and Stallard, 1979). The factor stays
// near 1 until the meter has been seen a few times. Each size of request has such a factor too,
// since long durations and windows are overstated most.

#ifndef GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_HABITS_H_
#define GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_HABITS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <string>

#include "core/online/memory.h"

namespace gridlevel::detail {

// Shares from 0 to 1 are cut into this many steps.
inline constexpr int kShareSteps = 16;

// The chance that a load goes on past a share.
class Survival {
 public:
  double At(double share) const {
    const double position = std::clamp(share, 0.0, 1.0) * kShareSteps;
    const int step = std::min(static_cast<int>(position), kShareSteps - 1);
    return at_step[step] + (at_step[step + 1] - at_step[step]) * (position - step);
  }
  double Mean() const;

  std::array<float, kShareSteps + 1> at_step{};
};

// A request, as far as habits depend on it.
struct Statement {
  uint64_t meter;
  double usable_hours;  // Of the duration, as far as it fits the window.
  double window_hours;
};

struct Observation {
  // An end at the very end is no early one.
  bool ended_early() const { return ended && share < 1; }
  // How much of the step it lived through.
  double PartOf(int step) const { return std::clamp(share * kShareSteps - step, 0.0, 1.0); }

  double share = 0;    // How far the load was seen to get.
  bool ended = false;  // Otherwise it might have gone on.
};

class Habits {
 public:
  // Past this many, those that have not been seen for longest are forgotten.
  static constexpr size_t kMaxMeters = 8192;

  struct Expectation {
    Survival use;   // Over the share of the duration that was asked for and fits the window.
    Survival stay;  // Over the share of the window.
  };

  Habits();

  bool empty() const { return seen_ == 0; }
  Expectation Of(const Statement& stated) const;
  void Learn(const Statement& stated, int64_t day, Observation use, Observation stay);

  // About 20 bytes for each meter.
  std::string Save() const;
  // Changes nothing unless all of it can be read.
  void Restore(MemoryReader& reader);

 private:
  static constexpr int kSizes = 12;

  // The ends of a meter or of a size, and how many were expected.
  struct Record {
    double Factor(double prior_ends) const;
    void Add(bool ended, double expected_ends, double fading);
    void Save(std::string& bytes) const;
    void Restore(MemoryReader& reader);

    float ends = 0;
    float expected = 0;
  };

  struct Hazards {
    double In(int step) const;
    static int SizeOf(double hours);
    Survival For(double hours, double meter_factor) const;
    // How many ends such a load would have had on average, at the zone's hazards alone.
    double ExpectedEnds(Observation seen) const;
    void Learn(Observation seen, double hours);
    void Rate(Observation seen, double hours, Record& meter) const;

    double prior;                            // Ends for each load and step, before any is seen.
    std::array<float, kShareSteps> ends{};   // Older ones count for less,
    std::array<float, kShareSteps> loads{};  // and so do the loads that might have ended there.
    std::array<Record, kSizes> by_size{};
  };

  struct Meter {
    Record use;
    Record stay;
    int64_t last_seen = 0;
    int64_t day = 0;  // These two are not saved.
    int lessons_that_day = 0;
  };

  void ForgetOldMeters();

  Hazards use_;
  Hazards stay_;
  std::map<uint64_t, Meter> meters_;
  int64_t seen_ = 0;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_ONLINE_BEST_EFFORT_HABITS_H_
