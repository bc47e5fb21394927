#include "core/offline/exact/tables.h"

#include <utility>

namespace gridlevel::offline {

Tables::Tables(double first_value) { filtered_.Offer({}, {.value = first_value}); }

void Tables::NextWindow() {
  std::swap(left_, filtered_);
  filtered_.Clear();
}

std::vector<Decision> Tables::DecisionsOf(const StateTable::Entry& entry) const {
  std::vector<Decision> decisions;
  for (int at = entry.last_decision; at >= 0; at = history_[at].previous) {
    decisions.push_back(history_[at].decision);
  }
  return decisions;
}

int64_t Tables::bytes() const {
  // A vector that doubles holds its old and its new memory for a moment.
  constexpr int64_t kWhileGrowing = 3;
  return left_.bytes() + kWhileGrowing * filtered_.bytes() +
         static_cast<int64_t>(history_.size() * sizeof(Link));
}

}  // namespace gridlevel::offline
