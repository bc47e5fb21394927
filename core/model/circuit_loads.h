// The load on each limit of a wiring over time, and the room that it leaves. A limit keeps only the
// slots where its load changes, so a home with one booking takes two steps.

#ifndef GRIDLEVEL_CORE_MODEL_CIRCUIT_LOADS_H_
#define GRIDLEVEL_CORE_MODEL_CIRCUIT_LOADS_H_

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "core/model/job.h"
#include "core/model/room.h"
#include "core/model/series_math.h"
#include "core/model/wiring.h"

namespace gridlevel::detail {

struct CircuitOverload {
  LimitId limit;
  Slot slot;
  Watts excess;  // In watts, rounded up.
};

class CircuitLoads {
 public:
  // Each of these has a list of its own in Recheck().
  enum Watcher { kOverloads, kPlannedRuns };

  explicit CircuitLoads(std::shared_ptr<const Wiring> wiring) : wiring_(std::move(wiring)) {}

  const Wiring& wiring() const { return *wiring_; }
  const std::shared_ptr<const Wiring>& shared_wiring() const { return wiring_; }
  // Only its series may differ.
  void SetWiring(std::shared_ptr<const Wiring> wiring);
  // Load before `slot` is then ignored, and must not be read.
  void ForgetBefore(Slot slot) { begin_ = std::max(begin_, slot); }

  // Times `sign`.
  void Add(Outlet outlet, std::span<const Stage> stages, Slot start, int sign);
  SeriesReader<Watts> LoadOn(LimitId limit, Slot from) const;  // In parts.
  std::vector<LimitId> Loaded() const;

  // In the watts of a load that takes these draws.
  Room<Watts> LeastRoom(std::span<const Draw> draws, SlotRange range,
                        const CircuitLoads* on_top = nullptr) const;
  // These two are for a load that is not among them. The series is right only inside `range`.
  StepSeries<Watts> RoomFor(Outlet outlet, SlotRange range) const;
  bool Fits(Outlet outlet, std::span<const Stage> stages, Slot start) const;

  // The limits on which `holds` is true. It is asked only where it was true last time, or where the
  // load has risen or the wiring has changed since.
  std::vector<LimitId> Recheck(Watcher watcher, absl::FunctionRef<bool(LimitId)> holds);
  std::vector<LimitId> Overloaded(Slot from = Slot(-kEndOfTime.value));
  // Load that only eats into a reserve does not count here.
  std::optional<CircuitOverload> WorstOverload(Slot from);

  // The wiring with just the room that these loads leave.
  std::shared_ptr<const Wiring> WiringAround() const;

  // Steps that were changed or rechecked.
  int64_t work() const { return work_; }

 private:
  using Step = StepSeries<Watts>::Step;
  struct Line {
    std::vector<Step> steps;       // Before the first, the load is zero.
    std::array<bool, 2> listed{};  // By watcher.
  };

  Line& LineOf(LimitId limit);

  void AddTo(std::vector<Step>& steps, std::span<const Stage> stages, Slot start, int weight);
  void List(LimitId limit);

  std::shared_ptr<const Wiring> wiring_;
  Slot begin_{-kEndOfTime.value};
  std::array<std::vector<Line>, kLimitsPerCircuit> lines_;  // By phase, and then by circuit.
  std::array<std::vector<LimitId>, 2> lists_;               // By watcher.
  std::vector<Step> scratch_;
  int64_t work_ = 0;
};

CircuitLoads LoadsOf(std::shared_ptr<const Wiring> wiring, std::span<const Job> jobs,
                     std::span<const Slot> starts);

// Reads the least room on some limits forwards, in the watts of a load that takes these draws.
class RoomReader {
 public:
  // The loads `on_top` count as well.
  RoomReader(const CircuitLoads& loads, std::span<const Draw> draws, Slot from,
             const CircuitLoads* on_top = nullptr);

  Room<Watts> room() const { return room_; }
  Slot next_change() const { return next_change_; }
  // `slot` must not be after the next change.
  void MoveTo(Slot slot) {
    if (slot == next_change_) Read(slot);
  }

 private:
  struct OfLimit {
    SeriesReader<Watts> room;
    SeriesReader<Watts> load;
    SeriesReader<Watts> on_top;
    int weight;
  };

  void Read(Slot slot);

  absl::InlinedVector<OfLimit, 4> limits_;
  Room<Watts> room_{kUnlimited};
  Slot next_change_ = kEndOfTime;
};

}  // namespace gridlevel::detail

#endif  // GRIDLEVEL_CORE_MODEL_CIRCUIT_LOADS_H_
