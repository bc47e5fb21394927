#include "core/speed/oa.h"

#include <algorithm>

namespace gridlevel {

void OaSpeed::Add(const Work& work) {
  RunUntil(work.release);
  if (work.deadline > now_) left_by_deadline_[work.deadline] += static_cast<double>(work.amount);
}

void OaSpeed::Withdraw(const Work& work) {
  const auto due = left_by_deadline_.find(work.deadline);
  if (due == left_by_deadline_.end()) return;
  due->second = std::max(0.0, due->second - static_cast<double>(work.amount));
}

int64_t OaSpeed::SpeedAt(int64_t step) {
  RunUntil(step);
  return CeilSpeed(DensestStretch().speed);
}

OaSpeed::Stretch OaSpeed::DensestStretch() const {
  Stretch densest;
  double due = 0;
  for (const auto& [deadline, left] : left_by_deadline_) {
    due += left;
    const double speed = due / static_cast<double>(deadline - now_);
    if (speed >= densest.speed) densest = {speed, deadline};
  }
  return densest;
}

void OaSpeed::RunUntil(int64_t step) {
  while (now_ < step && !left_by_deadline_.empty()) {
    const Stretch stretch = DensestStretch();
    const int64_t end = std::min(stretch.end, step);
    double done = stretch.speed * static_cast<double>(end - now_);
    now_ = end;
    auto first = left_by_deadline_.begin();
    while (first != left_by_deadline_.end() && (first->first <= end || first->second <= done)) {
      done = std::max(0.0, done - first->second);
      first = left_by_deadline_.erase(first);
    }
    if (first != left_by_deadline_.end()) first->second -= done;
  }
  now_ = std::max(now_, step);
}

}  // namespace gridlevel
