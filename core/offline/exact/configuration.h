// The configuration in hand: a row of T_left, and then whatever starts on top of it in the window.
//
// The paper gives each job an execution segment. This keeps only what matters to later windows: how
// many tasks of each group wait, and the load of those that have started. Two configurations are
// equivalent if they agree on both, which merges more rows than comparing starts would.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_CONFIGURATION_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_CONFIGURATION_H_

#include <span>
#include <vector>

#include "core/offline/exact/clique.h"
#include "core/offline/exact/limits.h"
#include "core/offline/instance.h"

namespace gridlevel::offline {

// What a configuration is worth, and the least that any completion of it must add.
struct Valuation {
  double value = 0;         // The cost or the peak of the started tasks.
  double stand_alone = 0;   // The least stand-alone costs of the waiting tasks.
  double reduced_cost = 0;  // The least by which any completion exceeds the Lagrangian bound.
};

class Configuration {
 public:
  Configuration(const Instance& instance, const Clique& clique, ExactLimits& limits)
      : instance_(instance), clique_(clique), limits_(limits), load_(instance.cells()) {}

  // A key holds the waiting count of each group that stays in the clique, and then (cell, load)
  // wherever the load changes. Unpack takes a key from the window's begin, and Pack gives that at
  // its end, valid until the next call.
  void Unpack(std::span<const double> key);
  std::span<const double> Pack();

  // By position in the clique.
  int waiting(int position) const { return waiting_[position]; }
  void SetWaiting(int position, int count) { waiting_[position] = count; }

  // From the window's begin on.
  const std::vector<double>& load() const { return load_; }
  void AddLoad(const Task& task, int start) { detail::AddLoad(instance_, task, start, 1, load_); }
  void RemoveLoad(const Task& task, int start) {
    detail::AddLoad(instance_, task, start, -1, load_);
  }

  // Of the waiting tasks alone, from the window's begin on.
  Valuation ValueOfWaiting() const;

 private:
  const Instance& instance_;
  const Clique& clique_;
  ExactLimits& limits_;
  std::vector<int> waiting_;
  std::vector<double> load_;
  std::vector<double> key_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_CONFIGURATION_H_
