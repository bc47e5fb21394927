// BKP': (1 + e) times the highest W(x) / x at step t, where W(x) is all work released so far,
// finished or not, with max(deadline − t, (t − release) / (e − 1)) ≤ x.
//
// The definition looks back without limit. Here, old releases whose ages differ by less than
// kBkpTolerance are merged into the younger one. The speed is therefore never below the true one
// and at most that factor above it, and T steps of history take O(log T) memory and time.
//
// Liu, Liu and Wong, "Non-preemptive scheduling in a smart grid model", Lemma 4, after Bansal,
// Kimbrel and Pruhs, "Speed scaling to manage energy and temperature", J. ACM 2007.

#ifndef GRIDLEVEL_CORE_SPEED_BKP_H_
#define GRIDLEVEL_CORE_SPEED_BKP_H_

#include <array>
#include <cstddef>
#include <functional>
#include <map>

#include "core/speed/reference_speed.h"

namespace gridlevel {

inline constexpr double kBkpTolerance = 1.01;

class BkpSpeed final : public ReferenceSpeed {
 public:
  void Add(const Work& work) override;
  int64_t SpeedAt(int64_t step) override;

  // How many records it holds.
  size_t size() const { return turning_.size() + by_deadline_.size() + by_release_.size(); }

 private:
  struct Era {
    int64_t oldest_release;
    double amount = 0;
  };

  void AdvanceTo(int64_t step);
  void MergeEras(int64_t step);

  // A piece's x is set by its deadline at first, and from its turning step on by its release.
  std::map<std::array<int64_t, 3>, int64_t> turning_;  // By turning step, release and deadline.
  std::map<int64_t, int64_t> by_deadline_;
  std::map<int64_t, Era, std::greater<>> by_release_;  // By the youngest release of each era.
  size_t eras_after_merge_ = 0;
  double total_ = 0;
};

}  // namespace gridlevel

#endif  // GRIDLEVEL_CORE_SPEED_BKP_H_
