// The paper's table T_left, before and after a window, with the decisions that led to each row.

#ifndef GRIDLEVEL_CORE_OFFLINE_EXACT_TABLES_H_
#define GRIDLEVEL_CORE_OFFLINE_EXACT_TABLES_H_

#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "core/offline/exact/state_table.h"
#include "core/offline/exact/task_groups.h"

namespace gridlevel::offline {

class Tables {
 public:
  // The first table has one row, in which no task has started.
  explicit Tables(double first_value);

  // The filtered table becomes T_left.
  void NextWindow();

  const StateTable& left() const { return left_; }
  const StateTable& filtered() const { return filtered_; }

  // FilterTable (§6.1.3), for one row at a time: keeps it unless an equivalent one, which has the
  // same key, is at least as good. `entry` has the last decision of the row of T_left that it
  // extends, and `decisions` are those made in the window.
  void FilterTable(std::span<const double> key, const StateTable::Entry& entry,
                   std::span<const Decision> decisions) {
    StateTable::Entry* const kept = filtered_.Offer(key, entry);
    if (kept == nullptr) return;
    for (const Decision& decision : decisions) {
      const int index = static_cast<int>(history_.size());
      history_.push_back({decision, kept->last_decision});
      kept->last_decision = index;
    }
  }

  // All that led to a row, the latest first.
  std::vector<Decision> DecisionsOf(const StateTable::Entry& entry) const;

  int64_t bytes() const;

 private:
  struct Link {
    Decision decision;
    int previous;  // −1 for the first.
  };

  StateTable left_;
  StateTable filtered_;
  std::deque<Link> history_;
};

}  // namespace gridlevel::offline

#endif  // GRIDLEVEL_CORE_OFFLINE_EXACT_TABLES_H_
