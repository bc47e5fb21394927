// Streams a set of jobs through a live zone, in the order in which Simulate() takes them.

#ifndef GRIDLEVEL_CLIENT_REPLAY_REPLAY_H_
#define GRIDLEVEL_CLIENT_REPLAY_REPLAY_H_

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "client/operator/client.h"
#include "core/model/circuit_tree.h"
#include "core/model/reading.h"
#include "core/model/visit.h"

namespace gridlevel {

// How much later than in the file the jobs must run, so that none is in the zone's past. On the
// manual clock that is whole weeks which also keep G's blocks aligned, so the starts do not change.
Slots ReplayShift(std::span<const Job> jobs, const v1::Zone& zone);

struct ReplayOptions {
  Slots shift;
  // The manual clock moves one slot in this time. Zero is as fast as the server follows.
  absl::Duration pace;
  // Stops at this slot of the file, while it is still open. Later jobs are not sent.
  std::optional<Slot> until;
  // Told now and then how many jobs have been sent.
  std::function<void(size_t)> progress;
  // Those of the jobs' outlets. The zone must have them, each with its ReplayMeters().
  std::shared_ptr<const CircuitTree> circuits = CircuitTree::Empty();
  // In the file's slots. The zone must be measured by some meter, as which each slot is reported.
  std::optional<MeasuredLoad> measured;
};

// The prefix, with its *, of the meters that a replay puts on the circuit.
std::string ReplayMeters(const Circuit& circuit);

// A run in the file's own slots, which is empty if the job never ran; a rejection; nothing for a
// job that was not sent; or a wait that had not ended when the replay stopped.
struct StillWaiting {};
using Replayed = std::variant<std::monostate, SlotRange, Rejection, StillWaiting>;

// The jobs must be in the zone's slots. With visits, one for each job, the jobs must be in order of
// release, and each end is reported as it happens. It outlasts a short restart of the server.
absl::StatusOr<std::vector<Replayed>> Replay(const Endpoint& endpoint, const v1::Zone& zone,
                                             std::span<const std::string> ids,
                                             std::span<const Job> jobs,
                                             std::span<const Visit> visits,
                                             const ReplayOptions& options);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CLIENT_REPLAY_REPLAY_H_
