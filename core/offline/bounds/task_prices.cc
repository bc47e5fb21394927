#include "core/offline/bounds/task_prices.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/offline/bounds/ascent.h"
#include "core/offline/bounds/pricing.h"
#include "core/offline/fit.h"

namespace gridlevel::offline {
namespace {

// Where a slot has more tasks than this on average, nearly any load is within their reach.
constexpr int64_t kMostTasksPerSlot = 24;
constexpr int64_t kMaxPrices = 1'000'000;
// Among like prices the search is one for a subset sum. It settles for a set that is this close to
// the best, as a share of what the least power costs alone, and for this many branches.
constexpr double kSlotTolerance = 2e-3;
constexpr int kBranchesPerSlot = 200;
// Units of work.
constexpr int kPriceWork = 5;
constexpr int kBranchWork = 4;
// The share of the size of a slot's terms that covers the rounding in its search.
constexpr double kSearchRounding = 1e-12;

int64_t PriceCount(const Task& task, const Block& block) {
  return task.start_count() - 1 + block.end - block.begin;
}

// A task that a slot may take on.
struct Bid {
  double power;
  double per_watt;  // Its price, less the tariff's.
  int index;        // Of its price.
};

// The set of bids with the least cost less prices.
class SlotSearch {
 public:
  explicit SlotSearch(const Instance& instance)
      : instance_(instance), tolerance_(kSlotTolerance * instance.Flatness(instance.least_power)) {}

  // Returns a value that no set is below.
  double Run(int slot, std::vector<Bid>& bids) {
    std::ranges::sort(bids, std::greater(), &Bid::per_watt);
    slot_ = slot;
    bids_ = bids;
    least_ = bound_ = 0;
    branches_ = 0;
    best_.clear();
    Branch(0, 0, 0);
    return std::min(least_, bound_);
  }

  const std::vector<int>& best() const { return best_; }
  int branches() const { return branches_; }

 private:
  void Branch(size_t first, double load, double value) {
    if (value < least_) {
      least_ = value;
      best_ = taken_;
    }
    const double weight = instance_.flatness_weight;
    const double total = instance_.base[slot_] + load;
    for (size_t i = first; i < bids_.size(); ++i) {
      const Bid& bid = bids_[i];
      // No more can be gained than if all the rest paid this much, and could be taken in part.
      const double more = bid.per_watt / (2 * weight) - total;
      if (more <= 0) return;
      const double hope = value - weight * more * more;
      if (hope >= least_ - tolerance_ || ++branches_ > kBranchesPerSlot) {
        bound_ = std::min(bound_, hope);
        return;
      }
      // The cost is convex, so a bid that does not pay now never will.
      const double added = bid.power * (weight * (2 * total + bid.power) - bid.per_watt);
      if (added >= 0 || !FitsOnTop(instance_, slot_, load, bid.power)) continue;
      taken_.push_back(bid.index);
      Branch(i + 1, load + bid.power, value + added);
      taken_.pop_back();
    }
  }

  const Instance& instance_;
  const double tolerance_;
  int slot_ = 0;
  std::span<const Bid> bids_;
  std::vector<int> taken_;
  std::vector<int> best_;
  double least_ = 0;
  double bound_ = 0;  // Of what was not searched.
  int branches_ = 0;
};

// The prices lie task by task and block by block, each in the order of its slots.
class TaskRelaxation {
 public:
  explicit TaskRelaxation(const Instance& instance)
      : instance_(instance), search_(instance), first_bid_(instance.slots() + 1) {
    ForEachPrice([&](int slot, double) { ++first_bid_[slot + 1]; });
    std::partial_sum(first_bid_.begin(), first_bid_.end(), first_bid_.begin());
    all_bids_.resize(first_bid_.back());
    std::vector<int> next = first_bid_;
    int index = 0;
    ForEachPrice([&](int slot, double power) { all_bids_[next[slot]++] = {power, 0, index++}; });
  }

  std::vector<double> PricesFrom(const std::vector<double>& slot_prices) const {
    std::vector<double> prices;
    prices.reserve(all_bids_.size());
    ForEachPrice([&](int slot, double power) { prices.push_back(power * slot_prices[slot]); });
    return prices;
  }

  // The bound, with its slopes in `demand`; minus infinity if the budget ends first.
  double Evaluate(std::vector<double>& prices, std::vector<double>& demand, Budget& budget) {
    if (!budget.Spend(kPriceWork * std::ssize(prices))) return -kInfinity;
    SumExactly(prices, sums_);
    demand.assign(prices.size(), 0);
    Total total;
    Buy(demand, total);
    for (int slot = 0; slot < instance_.slots(); ++slot) {
      Sell(slot, prices, demand, total);
      if (!budget.Spend(int64_t{kBranchWork} * search_.branches())) return -kInfinity;
    }
    return total.AtLeast();
  }

 private:
  void ForEachPrice(const auto& visit) const {
    for (const Task& task : instance_.tasks) {
      for (const Block& block : instance_.BlocksOf(task)) {
        for (int slot = task.release + block.begin; slot < task.latest + block.end; ++slot)
          visit(slot, block.power);
      }
    }
  }

  void Buy(std::vector<double>& demand, Total& total) {
    int64_t first = 0;
    for (const Task& task : instance_.tasks) {
      payments_.assign(task.start_count(), 0);
      int64_t next = first;
      for (const Block& block : instance_.BlocksOf(task)) {
        const double* const begins = sums_.data() + next;
        const double* const ends = begins + (block.end - block.begin);
        for (size_t delay = 0; delay < payments_.size(); ++delay)
          payments_[delay] += ends[delay] - begins[delay];
        next += PriceCount(task, block);
      }
      const auto cheapest = std::ranges::min_element(payments_);
      total.Add(*cheapest, std::abs(*cheapest));
      for (const Block& block : instance_.BlocksOf(task)) {
        std::fill_n(demand.begin() + first + (cheapest - payments_.begin()),
                    block.end - block.begin, 1);
        first += PriceCount(task, block);
      }
    }
  }

  void Sell(int slot, const std::vector<double>& prices, std::vector<double>& demand,
            Total& total) {
    bids_.clear();
    double size = instance_.Flatness(instance_.base[slot]);
    for (int i = first_bid_[slot]; i < first_bid_[slot + 1]; ++i) {
      const auto& [power, unused, index] = all_bids_[i];
      size += std::abs(prices[index]) + std::abs(instance_.price[slot]) * power +
              instance_.Flatness(power);
      if (prices[index] > instance_.SlotCost(slot, power))
        bids_.push_back({power, prices[index] / power - instance_.price[slot], index});
    }
    const double value = search_.Run(slot, bids_);
    total.Add(value - kSearchRounding * (size + std::abs(value)), size);
    for (const int index : search_.best()) demand[index] -= 1;
  }

  const Instance& instance_;
  SlotSearch search_;
  std::vector<int> first_bid_;  // By slot.
  std::vector<Bid> all_bids_;
  // These are members only to spare their allocation.
  std::vector<double> sums_;
  std::vector<double> payments_;
  std::vector<Bid> bids_;
};

}  // namespace

bool SuitsTaskPrices(const Instance& instance) {
  if (!instance.quadratic() || instance.flatness_weight == 0) return false;
  // With one power, a slot's own price already sells only whole tasks.
  if (std::ranges::all_of(instance.blocks,
                          [&](const Block& block) { return block.power == instance.least_power; }))
    return false;
  int64_t prices = 0;
  for (const Task& task : instance.tasks) {
    for (const Block& block : instance.BlocksOf(task)) prices += PriceCount(task, block);
  }
  return prices <= std::min(kMaxPrices, kMostTasksPerSlot * instance.slots());
}

double RaiseTaskPriceBound(const WorkingSchedule& schedule, const Prices& slot_prices,
                           Prices& prices, Budget& budget) {
  TaskRelaxation relaxation(schedule.instance());
  std::vector<double> trial =
      prices.best.empty() ? relaxation.PricesFrom(slot_prices.best) : prices.best;
  const double cost = schedule.Cost();
  Ascent ascent(prices);
  std::vector<double> demand;
  while (!ascent.converged() && prices.bound < cost) {
    const double bound = relaxation.Evaluate(trial, demand, budget);
    if (bound == -kInfinity) break;
    ascent.Record(trial, bound);
    if (!ascent.Step(demand, cost - prices.bound, trial)) break;
  }
  return prices.bound;
}

}  // namespace gridlevel::offline
