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
  int slot = window.begin;
  double level = 0;
  for (size_t i = carried; i < key.size(); i += 2) {
    for (; slot < key[i]; ++slot) load_[slot] = level;
    level = key[i + 1];
  }
  std::fill(load_.begin() + slot, load_.begin() + window.load_end, level);
  limits_.Continue(window.load_end - window.begin + groups + kSetUpWork);
}

std::span<const double> Configuration::Pack() {
  const WindowBounds window = clique_.window();
  const int groups = clique_.size();
  key_.clear();
  for (int i = 0; i < groups; ++i) {
    if (clique_[i].task.latest >= window.end) key_.push_back(waiting_[i]);
  }
  double level = 0;
  for (int slot = window.end; slot < window.load_end; ++slot) {
    if (load_[slot] == level) continue;
    level = load_[slot];
    key_.push_back(slot);
    key_.push_back(level);
  }
  if (level != 0) {
    key_.push_back(window.load_end);
    key_.push_back(0);
  }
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
