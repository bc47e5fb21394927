#include "core/offline/budget.h"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <thread>
#include <vector>

namespace gridlevel::offline {
namespace {

// Makes reading the clock a small part of the work, and still keeps a limit of milliseconds.
constexpr double kWorkBetweenPolls = 20'000;

}  // namespace

double ElapsedSeconds(const SolveOptions& options) {
  return options.time_limit ? absl::ToDoubleSeconds(options.elapsed()) : 0;
}

Budget::Budget(const SolveOptions& options, double work, double end, double time_share)
    : options_(options),
      work_(work),
      begin_(ElapsedSeconds(options)),
      now_(begin_),
      end_(begin_ + (end - begin_) * std::min(time_share, 1.0)) {}

Budget::Budget(const SolveOptions& options, double reserved_seconds)
    : Budget(options, options.work_limit ? static_cast<double>(*options.work_limit) : kInfinity,
             options.time_limit ? absl::ToDoubleSeconds(*options.time_limit) - reserved_seconds
                                : kInfinity,
             1) {}

Budget::Budget(Budget& parent, double share, double work)
    : Budget(parent.options_, std::min(work, share * parent.WorkLeft()), parent.end_, share) {
  parent_ = &parent;
  ended_ = parent.ended_;
}

Budget::~Budget() {
  if (parent_ != nullptr) parent_->spent_ += spent_;
}

double Budget::WorkLeft() const { return std::max(0.0, work_ - static_cast<double>(spent_)); }

bool Budget::Ended() {
  if (ended_) return true;
  now_ = ElapsedSeconds(options_);
  ended_ = WorkLeft() == 0 || now_ >= end_ || (options_.cancelled && options_.cancelled());
  next_poll_ = ended_ ? 0 : spent_ + static_cast<int64_t>(std::min(kWorkBetweenPolls, WorkLeft()));
  return ended_;
}

double Budget::Progress() const {
  if (ended_ || work_ <= 0 || end_ <= begin_) return 1;
  return std::min(1.0, std::max(WorkProgress(), (now_ - begin_) / (end_ - begin_)));
}

void Budget::Share(std::span<const double> sizes, double effort,
                   absl::FunctionRef<void(size_t, Budget&)> run) {
  if (sizes.empty()) return;
  std::vector<double> size_from(sizes.size());
  std::partial_sum(sizes.rbegin(), sizes.rend(), size_from.rbegin());
  effort = std::min(effort, WorkLeft() / size_from.front());
  const size_t threads = std::min<size_t>(std::max(options_.threads, 1), sizes.size());

  std::atomic<size_t> next = 0;
  std::atomic<int64_t> spent = 0;
  const auto work = [&] {
    for (size_t i = next++; i < sizes.size(); i = next++) {
      Budget share(options_, effort * sizes[i], end_,
                   static_cast<double>(threads) * sizes[i] / size_from[i]);
      if (share.Ended()) continue;
      run(i, share);
      spent += share.spent_;
    }
  };
  {
    std::vector<std::jthread> others;
    for (size_t i = 1; i < threads; ++i) others.emplace_back(work);
    work();
  }
  // Calls that do nothing must still use up a work limit.
  spent_ += std::max<int64_t>(spent, 1);
}

}  // namespace gridlevel::offline
