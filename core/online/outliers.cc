#include "core/online/outliers.h"

#include <algorithm>
#include <functional>

namespace gridlevel {
namespace {

// Up to half of these can be outliers at once.
constexpr size_t kStrongest = 16;
// With fewer, the middle one says too little.
constexpr size_t kFewestToJudge = 5;
// More than lies between an appliance and a car, and far less than a mistaken unit.
constexpr int64_t kOutlierFactor = 20;
// In requests, so that rare giants do not gather over the years until they look ordinary.
constexpr int64_t kLifetime = 10'000;

Watts PowerOf(const Outliers::Request& request) { return request.job.box.power; }

}  // namespace

std::vector<Outliers::Request> Outliers::Note(JobId id, const Outline& job) {
  if (++count_ >= next_expiry_) {
    std::erase_if(strongest_, [&](const Request& old) { return old.number + kLifetime <= count_; });
    next_expiry_ = count_ + kLifetime;
    for (const Request& kept : strongest_) {
      next_expiry_ = std::min(next_expiry_, kept.number + kLifetime);
    }
  }
  if (strongest_.size() == kStrongest) {
    if (job.box.power <= PowerOf(strongest_.back())) return {};
    strongest_.pop_back();
  }
  strongest_.insert(std::ranges::upper_bound(strongest_, job.box.power, std::greater(), PowerOf),
                    {id, job, count_});
  if (strongest_.size() < kFewestToJudge) return {};

  const Watts highest_ordinary(kOutlierFactor * PowerOf(strongest_[strongest_.size() / 2]).value);
  std::vector<Request> found;
  for (Request& request : strongest_) {
    if (request.is_outlier || PowerOf(request) <= highest_ordinary) continue;
    request.is_outlier = true;
    found.push_back(request);
  }
  return found;
}

std::optional<Outliers::Request> Outliers::Remove(JobId id) {
  // Ids are used again, so only the latest can be this job.
  auto latest = strongest_.end();
  for (auto request = strongest_.begin(); request != strongest_.end(); ++request) {
    if (request->id != id) continue;
    if (latest == strongest_.end() || request->number > latest->number) latest = request;
  }
  if (latest == strongest_.end()) return std::nullopt;
  const Request removed = *latest;
  strongest_.erase(latest);
  return removed;
}

bool Outliers::MayExplain(Slot slot, double load) const {
  return std::ranges::any_of(strongest_, [&](const Request& request) {
    // Not from its release, as a meter may report a start before that. Half, as stages differ.
    return request.is_outlier && slot < request.job.deadline &&
           2 * load >= static_cast<double>(PowerOf(request).value);
  });
}

}  // namespace gridlevel
