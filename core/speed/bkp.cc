#include "core/speed/bkp.h"

#include <algorithm>
#include <limits>
#include <numbers>

namespace gridlevel {

using std::numbers::e;

void BkpSpeed::Add(const Work& work) {
  AdvanceTo(work.release);
  const double window = static_cast<double>(work.deadline - work.release);
  const int64_t turn = work.release + static_cast<int64_t>(std::ceil(window * (e - 1) / e));
  turning_[{turn, work.release, work.deadline}] += work.amount;
  by_deadline_[work.deadline] += work.amount;
  total_ += static_cast<double>(work.amount);
}

int64_t BkpSpeed::SpeedAt(int64_t step) {
  AdvanceTo(step);
  constexpr double kNever = std::numeric_limits<double>::infinity();
  auto ahead = by_deadline_.begin();
  auto behind = by_release_.begin();
  double within = 0;
  double highest = 0;
  while (ahead != by_deadline_.end() || behind != by_release_.end()) {
    const double x_ahead =
        ahead == by_deadline_.end() ? kNever : static_cast<double>(ahead->first - step);
    const double x_behind =
        behind == by_release_.end() ? kNever : static_cast<double>(step - behind->first) / (e - 1);
    const double x = std::min(x_ahead, x_behind);
    if (total_ <= highest * x) break;
    within +=
        x_ahead < x_behind ? static_cast<double>((ahead++)->second) : (behind++)->second.amount;
    highest = std::max(highest, within / x);
  }
  return CeilSpeed((1 + e) * highest);
}

void BkpSpeed::AdvanceTo(int64_t step) {
  while (!turning_.empty() && turning_.begin()->first[0] <= step) {
    const auto [turn, release, deadline] = turning_.begin()->first;
    const int64_t amount = turning_.begin()->second;
    turning_.erase(turning_.begin());
    const auto due = by_deadline_.find(deadline);
    due->second -= amount;
    if (due->second == 0) by_deadline_.erase(due);
    by_release_.try_emplace(release, Era{release}).first->second.amount +=
        static_cast<double>(amount);
  }
  if (by_release_.size() > eras_after_merge_ + 64) MergeEras(step);
}

void BkpSpeed::MergeEras(int64_t step) {
  auto younger = by_release_.begin();
  for (auto older = std::next(younger); older != by_release_.end();) {
    const int64_t oldest = std::min(younger->second.oldest_release, older->second.oldest_release);
    if (static_cast<double>(step - oldest) <=
        kBkpTolerance * static_cast<double>(step - younger->first)) {
      younger->second = {oldest, younger->second.amount + older->second.amount};
      older = by_release_.erase(older);
    } else {
      younger = older++;
    }
  }
  eras_after_merge_ = by_release_.size();
}

}  // namespace gridlevel
