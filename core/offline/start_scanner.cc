#include "core/offline/start_scanner.h"

#include <cmath>

#include "core/model/cost.h"
#include "core/offline/fit.h"

namespace gridlevel::offline {

// Cut into pieces of a block's length, each run is the tail of one piece and the head of the next.
std::span<double> StartScanner::SteepCosts(const Instance& instance, const Task& task,
                                           const double* load) {
  const int count = task.start_count();
  if (std::ssize(prefix_) <= task.window()) {
    prefix_.resize(task.window() + 1);
    sums_.resize(task.window());
  }
  double* const terms = prefix_.data() + 1;  // Scan() counts on a first element of zero.
  std::fill_n(sums_.begin(), count, 0.0);
  for (const Block& block : instance.BlocksOf(task)) {
    const int from = task.release + block.begin;
    const int length = block.end - block.begin;
    for (int i = 0; i < count + length - 1; ++i) {
      terms[i] = instance.Added(from + i, load[from + i], block.power);
    }
    for (int piece = 0; piece < count; piece += length) {
      const int next = piece + length;
      double tail = 0;
      for (int start = next - 1; start >= piece; --start) {
        tail += terms[start];
        if (start < count) sums_[start] += tail;
      }
      double head = 0;
      for (int start = piece + 1; start < std::min(next, count); ++start) {
        head += terms[start + length - 1];
        sums_[start] += head;
      }
    }
  }
  return {sums_.data(), static_cast<size_t>(count)};
}

std::span<double> StartScanner::Costs(const Instance& instance, const Task& task,
                                      const double* load) {
  if (instance.one_sided) {
    return Scan(instance, task, [load, base = instance.base.data()](int slot, double power) {
      // The squared load above zero, which ShavePeak minimizes in place of the cost.
      // x + |x| is twice the positive part, without a branch.
      const double total = base[slot] + load[slot];
      const double before = total + std::abs(total);
      const double after = total + power + std::abs(total + power);
      return 0.25 * (after * after - before * before);
    });
  }
  if (!instance.quadratic()) return SteepCosts(instance, task, load);
  // The solver's innermost loop: the same as Added, with nothing left to look up.
  return Scan(
      instance, task,
      [load, base = instance.base.data(), price = instance.price.data(),
       model = CostModel{instance.alpha, instance.flatness_weight}](int slot, double power) {
        return model.AddedIfQuadratic(base[slot] + load[slot], power, price[slot]);
      });
}

std::span<double> StartScanner::FittingCosts(const Instance& instance, const Task& task,
                                             const double* load) {
  const std::span<double> costs = Costs(instance, task, load);
  if (!instance.limited) return costs;
  instance.ForEachDraw(task, [&](int shift, int weight) {
    for (const Block& block : instance.BlocksOf(task)) {
      const double power = weight * block.power;
      int open_from = task.release;
      for (int slot = task.release + block.begin; slot < task.latest + block.end; ++slot) {
        if (FitsOnTop(instance, slot + shift, load[slot + shift], power)) continue;
        const int last = std::min(task.latest, slot - block.begin);
        for (int start = std::max(open_from, slot - block.end + 1); start <= last; ++start) {
          costs[start - task.release] = kInfinity;
        }
        open_from = last + 1;
      }
    }
  });
  return costs;
}

}  // namespace gridlevel::offline
