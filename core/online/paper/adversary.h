// The two lower-bound constructions of Liu, Liu and Wong, played against a real scheduler.

#ifndef GRIDLEVEL_CORE_ONLINE_PAPER_ADVERSARY_H_
#define GRIDLEVEL_CORE_ONLINE_PAPER_ADVERSARY_H_

#include "absl/status/statusor.h"
#include "core/model/problem.h"
#include "core/online/policy_options.h"

namespace gridlevel {

struct AdversaryGame {
  Problem problem;  // The jobs that the adversary sent, in order; each has power 1.
  Schedule starts;  // The policy's.
  Schedule optimal_starts;
  Score reached;
  Score optimum;
  double cost_ratio = 0;  // reached over optimum.
  double peak_ratio = 0;
  double proven_cost_ratio = 0;  // What the paper proves for a game of this size.
  double proven_peak_ratio = 0;
};

// Λ (§4.3, Theorem 12). Each job is about a third as long as the one before, and its window is the
// time in which the policy runs that one. So any policy stacks all n jobs, and the optimum none:
// the peak ratio is n, and the cost ratio at least (x − 1) n^α / (x 3^(n−1)).
struct NestingOptions {
  int jobs = 3;           // n, at least 2. The first window must stay within kMaxWindow.
  int64_t duration = 10;  // x, of the last job but one; at least 2.
  double alpha = 2;
};
absl::StatusOr<AdversaryGame> PlayNestingAdversary(const PolicyOptions& policy,
                                                   const NestingOptions& options);

// Lemma 1, against greedy at α = 2. Each round sends half as many unit jobs as the one before, into
// the slots that the one before was given. Greedy pays 3 · 2^k − 4 for k rounds, the optimum 2^k.
inline constexpr int kMaxHalvingRounds = 14;
absl::StatusOr<AdversaryGame> PlayHalvingAdversary(int rounds);

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_ONLINE_PAPER_ADVERSARY_H_
