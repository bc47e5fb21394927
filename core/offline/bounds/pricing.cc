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

int CheapestStart(const Task& task, std::span<const Block> blocks, const double* sums) {
  int best = task.release;
  double least = kInfinity;
  const auto consider = [&](int start, double payment) {
    best = payment < least ? start : best;
    least = std::min(least, payment);
  };
  if (blocks.size() == 1) {
    const double* const begins = sums + blocks[0].begin;
    const double* const ends = sums + blocks[0].end;
    for (int start = task.release; start <= task.latest; ++start) {
      consider(start, ends[start] - begins[start]);
    }
  } else {
    for (int start = task.release; start <= task.latest; ++start) {
      consider(start, PaymentAt(blocks, sums + start));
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
  bought.assign(instance.slots() + 1, 0);
  for (int index = 0; index < instance.size(); ++index) {
    const Task& task = instance.tasks[index];
    const std::span<const Block> blocks = instance.BlocksOf(task);
    const bool free = !hints.empty() && PaymentAt(blocks, sums.data() + hints[index]) == 0;
    const int64_t priced = free ? 0 : int64_t{task.start_count()} * task.block_count;
    if (!budget.Spend(priced / kStartsPerWork + kTaskWork)) return false;
    const int start = free ? hints[index] : CheapestStart(task, blocks, sums.data());
    for (const Block& block : blocks) {
      const double payment = PaymentAt({&block, 1}, sums.data() + start);
      total.Add(payment, std::abs(payment) * task.block_count);
      bought[start + block.begin] += block.power;
      bought[start + block.end] -= block.power;
    }
  }
  std::partial_sum(bought.begin(), bought.end(), bought.begin());
  return budget.Spend(int64_t{kSlotWork} * instance.slots());
}

std::vector<double> MostLoad(const Instance& instance) {
  std::vector<double> most = PossibleLoad(instance);
  for (int slot = 0; slot < instance.slots(); ++slot) {
    if (LoadFits(instance, slot, most[slot])) continue;
    const double room = RoomAt(instance, slot).left();
    most[slot] = room - std::fmod(room, instance.power_step);
  }
  return most;
}

double Energy(const Instance& instance) {
  long double energy = 0;
  for (const Block& block : instance.blocks) energy += block.power * (block.end - block.begin);
  return static_cast<double>(energy);
}

}  // namespace gridlevel::offline
