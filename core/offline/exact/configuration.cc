#include "core/offline/exact/configuration.h"

#include <algorithm>

namespace gridlevel::offline {

void Configuration::Unpack(std::span<const double> key) {
  constexpr int kSetUpWork = 16;
  const WindowBounds window = clique_.window();
  const int groups = clique_.size();
  const int carried = clique_.carried();
  waiting_.resize(groups);
  for (int i = 0; i < carried; ++i) waiting_[i] = static_cast<int>(key[i]);
  for (int i = carried; i < groups; ++i) waiting_[i] = clique_[i].size;
  size_t i = carried;
  double level = 0;
  clique_.ForEachCellRange(window.begin, window.load_end, [&](int cell, int end) {
    for (; i < key.size() && key[i] <= end; i += 2) {
      for (; cell < key[i]; ++cell) load_[cell] = level;
      level = key[i + 1];
    }
    std::fill(load_.begin() + cell, load_.begin() + end, level);
  });
  limits_.Continue(clique_.cell_count() + groups + kSetUpWork);
}

std::span<const double> Configuration::Pack() {
  const WindowBounds window = clique_.window();
  const int groups = clique_.size();
  key_.clear();
  for (int i = 0; i < groups; ++i) {
    if (clique_[i].task.latest >= window.end) key_.push_back(waiting_[i]);
  }
  clique_.ForEachCellRange(window.end, window.load_end, [&](int begin, int end) {
    double level = 0;
    for (int cell = begin; cell < end; ++cell) {
      if (load_[cell] == level) continue;
      level = load_[cell];
      key_.push_back(cell);
      key_.push_back(level);
    }
    if (level != 0) {
      key_.push_back(end);
      key_.push_back(0);
    }
  });
  return key_;
}

Valuation Configuration::ValueOfWaiting() const {
  Valuation valuation;
  for (int i = 0; i < clique_.size(); ++i) {
    const OpenGroup& group = clique_[i];
    const int first = std::max(0, clique_.window().begin - group.task.release);
    valuation.stand_alone += waiting_[i] * group.stand_alone_from[first];
    valuation.reduced_cost += waiting_[i] * group.reduced_cost_from[first];
  }
  return valuation;
}

}  // namespace gridlevel::offline
