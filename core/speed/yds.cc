#include "core/speed/yds.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

namespace gridlevel {
namespace {

// Work whose window is the spans [first, end) of its part.
struct Piece {
  size_t first;
  size_t end;
  double amount;
};

// Some of the spans between neighbouring times, and the work that runs in them.
struct Part {
  std::vector<size_t> spans;
  std::vector<Piece> pieces;  // By `first`.
};

// Which spans need more than `speed`. `lengths` has one entry for each span of the part.
std::vector<bool> FasterSpans(const Part& part, std::span<const double> lengths, double speed) {
  const size_t count = lengths.size();
  // The earliest span in the window of any piece that ran in each span, or was due unfinished
  // at its end.
  std::vector<size_t> reach(count);
  std::vector<size_t> unfinished_reach(count, count);
  std::vector<double> left(part.pieces.size());
  using Due = std::pair<size_t, size_t>;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> ready;
  size_t next = 0;
  for (size_t span = 0; span < count; ++span) {
    for (; next < left.size() && part.pieces[next].first == span; ++next) {
      left[next] = part.pieces[next].amount;
      ready.emplace(part.pieces[next].end, next);
    }
    reach[span] = span;
    const double noise = 1e-11 * speed * lengths[span];
    double available = speed * lengths[span];
    while (!ready.empty()) {
      const auto [end, index] = ready.top();
      const size_t first = part.pieces[index].first;
      const double done = std::min(available, left[index]);
      if (done > noise) reach[span] = std::min(reach[span], first);
      available -= done;
      left[index] -= done;
      if (left[index] > noise) {
        if (end > span + 1) break;
        unfinished_reach[span] = std::min(unfinished_reach[span], first);
      }
      ready.pop();
    }
  }
  // Work that ran in an unfinished piece's window is due no later, so competition spreads only
  // backward in time.
  std::vector<bool> faster(count);
  size_t from = count;
  for (size_t span = count; span-- > 0;) {
    from = std::min(from, unfinished_reach[span]);
    faster[span] = from <= span;
    if (faster[span]) from = std::min(from, reach[span]);
  }
  return faster;
}

// The slower and the faster half.
std::pair<Part, Part> Divide(const Part& part, const std::vector<bool>& faster) {
  Part slow;
  Part fast;
  std::vector<size_t> fast_before(1, 0);
  for (size_t span = 0; span < faster.size(); ++span) {
    (faster[span] ? fast : slow).spans.push_back(part.spans[span]);
    fast_before.push_back(fast.spans.size());
  }
  for (const auto& [first, end, amount] : part.pieces) {
    if (fast_before[end] - fast_before[first] == end - first) {
      fast.pieces.push_back({fast_before[first], fast_before[end], amount});
    } else {
      slow.pieces.push_back({first - fast_before[first], end - fast_before[end], amount});
    }
  }
  return {std::move(slow), std::move(fast)};
}

}  // namespace

YdsSpeed::YdsSpeed(std::span<const Work> all_work) {
  if (all_work.empty()) return;
  for (const Work& work : all_work) times_.insert(times_.end(), {work.release, work.deadline});
  std::ranges::sort(times_);
  times_.erase(std::unique(times_.begin(), times_.end()), times_.end());
  speeds_.resize(times_.size() - 1);

  std::vector<Part> parts(1);
  parts[0].spans.resize(speeds_.size());
  std::iota(parts[0].spans.begin(), parts[0].spans.end(), 0);
  const auto index_of = [&](int64_t time) -> size_t {
    return std::ranges::lower_bound(times_, time) - times_.begin();
  };
  for (const Work& work : all_work) {
    parts[0].pieces.push_back(
        {index_of(work.release), index_of(work.deadline), static_cast<double>(work.amount)});
  }
  std::ranges::stable_sort(parts[0].pieces, {}, &Piece::first);

  while (!parts.empty()) {
    const Part part = std::move(parts.back());
    parts.pop_back();
    std::vector<double> lengths;
    lengths.reserve(part.spans.size());
    for (const size_t span : part.spans) {
      lengths.push_back(static_cast<double>(times_[span + 1] - times_[span]));
    }
    double amount = 0;
    for (const Piece& piece : part.pieces) amount += piece.amount;
    const double average = amount / std::accumulate(lengths.begin(), lengths.end(), 0.0);
    auto [slow, fast] = Divide(part, FasterSpans(part, lengths, average));
    if (slow.spans.empty() || fast.spans.empty()) {
      for (const size_t span : part.spans) speeds_[span] = average;
    } else {
      parts.push_back(std::move(slow));
      parts.push_back(std::move(fast));
    }
  }
}

int64_t YdsSpeed::SpeedAt(int64_t step) {
  const auto next = std::ranges::upper_bound(times_, step);
  if (next == times_.begin() || next == times_.end()) return 0;
  return CeilSpeed(speeds_[next - times_.begin() - 1]);
}

double YdsSpeed::Energy(double alpha) const {
  double sum = 0;
  for (size_t span = 0; span < speeds_.size(); ++span) {
    sum += std::pow(speeds_[span], alpha) * static_cast<double>(times_[span + 1] - times_[span]);
  }
  return sum;
}

}  // namespace gridlevel
