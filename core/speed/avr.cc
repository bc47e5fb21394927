#include "core/speed/avr.h"

#include <algorithm>

namespace gridlevel {

void AvrSpeed::Add(const Work& work) {
  ExpireThrough(work.release);
  const Density density = DensityOf(work.amount, work.deadline - work.release);
  by_deadline_[work.deadline] += density;
  total_ += density;
}

void AvrSpeed::Withdraw(const Work& work) {
  const auto due = by_deadline_.find(work.deadline);
  if (due == by_deadline_.end()) return;
  const Density density =
      std::min(due->second, DensityOf(work.amount, work.deadline - work.release));
  due->second -= density;
  total_ -= density;
}

int64_t AvrSpeed::SpeedAt(int64_t step) {
  ExpireThrough(step);
  return CeilDensity(total_);
}

void AvrSpeed::ExpireThrough(int64_t step) {
  while (!by_deadline_.empty() && by_deadline_.begin()->first <= step) {
    total_ -= by_deadline_.begin()->second;
    by_deadline_.erase(by_deadline_.begin());
  }
}

}  // namespace gridlevel
