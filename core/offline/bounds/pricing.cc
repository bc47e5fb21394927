#include "core/offline/bounds/pricing.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/offline/fit.h"

namespace gridlevel::offline {
namespace {

// Units of work. Pricing a start takes only a subtraction.
constexpr int kStartsPerWork = 2;
constexpr int kTaskWork = 4;
constexpr int kSlotWork = 6;

// A double has 53 bits, so sums of this many, and their differences, are exact.
constexpr int kPriceBits = 50;
// Prices that add up to less are dropped, before their quantum underflows.
constexpr double kNegligibleTotal = 1e-200;

int CheapestStart(const Instance& instance, const Task& task, const double* sums) {
  const std::span<const Block> blocks = instance.BlocksOf(task);
  int best = task.release;
  double least = kInfinity;
  const auto consider = [&](int start, double payment) {
    best = payment < least ? start : best;
    least = std::min(least, payment);
  };
  if (blocks.size() == 1 && task.draw_count == 0) {
    const double* const begins = sums + blocks[0].begin;
    const double* const ends = sums + blocks[0].end;
    for (int start = task.release; start <= task.latest; ++start) {
      consider(start, ends[start] - begins[start]);
    }
  } else {
    for (int start = task.release; start <= task.latest; ++start) {
      consider(start, PaymentAt(instance, task, sums, start));
    }
  }
  return best;
}

}  // namespace

void SumExactly(std::vector<double>& prices, std::vector<double>& sums) {
  double total = 0;
  for (const double price : prices) total += std::abs(price);
  const double quantum =
      total > kNegligibleTotal ? std::ldexp(1.0, std::ilogb(total) - kPriceBits) : 1;
  sums.resize(prices.size() + 1);
  for (size_t slot = 0; slot < prices.size(); ++slot) {
    prices[slot] = static_cast<double>(static_cast<int64_t>(prices[slot] / quantum)) * quantum;
    sums[slot + 1] = sums[slot] + prices[slot];
  }
}

bool Buy(const Instance& instance, const std::vector<double>& sums, std::span<const int> hints,
         Budget& budget, std::vector<double>& bought, Total& total) {
  bought.assign(instance.cells() + 1, 0);
  for (int index = 0; index < instance.size(); ++index) {
    const Task& task = instance.tasks[index];
    const bool free = !hints.empty() && PaymentAt(instance, task, sums.data(), hints[index]) == 0;
    const int terms = task.block_count * (1 + task.draw_count);
    const int64_t priced = free ? 0 : int64_t{task.start_count()} * terms;
    if (!budget.Spend(priced / kStartsPerWork + kTaskWork)) return false;
    const int start = free ? hints[index] : CheapestStart(instance, task, sums.data());
    instance.ForEachDraw(task, [&](int shift, int weight) {
      for (const Block& block : instance.BlocksOf(task)) {
        const double payment = weight * PaymentAt({&block, 1}, sums.data() + start + shift);
        total.Add(payment, std::abs(payment) * terms);
        bought[start + shift + block.begin] += weight * block.power;
        bought[start + shift + block.end] -= weight * block.power;
      }
    });
  }
  std::partial_sum(bought.begin(), bought.end(), bought.begin());
  return budget.Spend(int64_t{kSlotWork} * instance.cells());
}

std::vector<double> MostLoad(const Instance& instance) {
  std::vector<double> most = PossibleLoad(instance);
  for (int cell = 0; cell < instance.cells(); ++cell) {
    if (LoadFits(instance, cell, most[cell])) continue;
    const double room = RoomAt(instance, cell).left();
    most[cell] = room - std::fmod(room, instance.power_step);
  }
  return most;
}

double Energy(const Instance& instance) {
  long double energy = 0;
  for (const Block& block : instance.blocks) energy += block.power * (block.end - block.begin);
  return static_cast<double>(energy);
}

}  // namespace gridlevel::offline
