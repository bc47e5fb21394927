#include "core/offline/shortened_horizon.h"

#include <algorithm>
#include <numeric>

namespace gridlevel::offline {
namespace {

// A horizon with no more slots than the jobs have events is too short to repay sorting them.
constexpr int kEventsPerJob = 4;

struct Event {
  Slot slot;
  Slots durations;  // The change in the sum of the durations of the jobs that may run.
  int running;      // The change in the number of jobs that do.
};

}  // namespace

ShortenedHorizon::ShortenedHorizon(std::span<const Job> jobs, std::span<const int> members,
                                   std::span<const Slot> starts, const Grid& grid, SlotRange range,
                                   std::span<const Slot> circuit_changes)
    : begin_(range.begin) {
  if (range.length().value <= kEventsPerJob * std::ssize(members)) {
    length_ = range.length().value;
    return;
  }
  std::vector<Event> events;
  events.reserve(kEventsPerJob * members.size());
  for (const int member : members) {
    const Job& job = jobs[member];
    const Slots duration = job.duration();
    events.insert(events.end(), {{job.release, duration, 0},
                                 {job.deadline, -duration, 0},
                                 {starts[member], Slots(0), 1},
                                 {starts[member] + duration, Slots(0), -1}});
  }
  std::ranges::sort(events, {}, &Event::slot);

  Slots durations;
  int running = 0;
  Slot slot = range.begin;
  Slot stretch_begin = slot;
  const auto next_change = [&] {
    const auto next = std::ranges::upper_bound(circuit_changes, slot);
    return std::min(grid.NextChange(slot), next == circuit_changes.end() ? kEndOfTime : *next);
  };
  Slot grid_change = next_change();
  std::vector<SlotRange> idle;
  for (auto event = events.begin(); event != events.end();) {
    const Slot next = std::min(event->slot, grid_change);
    if (running == 0 && next > slot) idle.push_back({slot, next});
    slot = next;
    const bool grid_changes = slot < event->slot;
    if (grid_changes || event->durations != Slots(0)) {
      ShortenStretch({stretch_begin, slot}, durations + Slots(1), idle);
      stretch_begin = slot;
      idle.clear();
    }
    if (grid_changes) {
      grid_change = next_change();
    } else {
      durations += event->durations;
      running += event->running;
      ++event;
    }
  }
}

void ShortenedHorizon::ShortenStretch(SlotRange stretch, Slots kept,
                                      std::span<const SlotRange> idle) {
  kept = std::min(kept, stretch.length());
  const Slots surplus = stretch.length() - kept;
  Slots removed;
  for (const SlotRange gap : idle) {
    if (removed == surplus) break;
    const Slots length = std::min(gap.length(), surplus - removed);
    removed += length;
    cuts_.push_back({.removed = {gap.end - length, gap.end},
                     .position = length_ + (gap.end - stretch.begin - removed).value,
                     .stretch_begin = length_,
                     .stretch_end = length_ + kept.value});
  }
  length_ += kept.value;
}

int64_t ShortenedHorizon::ShortenAcrossCuts(Slot slot) const {
  const auto after =
      std::ranges::upper_bound(cuts_, slot, {}, [](const Cut& cut) { return cut.removed.begin; });
  if (after == cuts_.begin()) return (slot - begin_).value;
  const Cut& cut = *std::prev(after);
  return cut.position + std::max<int64_t>(0, (slot - cut.removed.end).value);
}

Schedule ShortenedHorizon::Restore(const Instance& instance, const Starts& starts) const {
  Schedule restored(starts.size());
  std::vector<int64_t> inserted;
  if (!cuts_.empty()) {
    // Idle slots go back where they were, or else as near as they can without splitting a job.
    std::vector<int> split(length_ + 1);
    for (int task = 0; task < instance.size(); ++task) {
      ++split[starts[task] + 1];
      --split[starts[task] + instance.tasks[task].duration];
    }
    std::partial_sum(split.begin(), split.end(), split.begin());
    inserted.resize(length_ + 1);
    for (const Cut& cut : cuts_) {
      int64_t position = cut.position;
      while (position <= cut.stretch_end && split[position] > 0) ++position;
      if (position > cut.stretch_end) {
        position = cut.position;
        while (position > cut.stretch_begin && split[position] > 0) --position;
      }
      inserted[position] += cut.removed.length().value;
    }
    std::partial_sum(inserted.begin(), inserted.end(), inserted.begin());
  }
  for (size_t task = 0; task < starts.size(); ++task) {
    restored[task] = begin_ + Slots(starts[task] + (cuts_.empty() ? 0 : inserted[starts[task]]));
  }
  return restored;
}

}  // namespace gridlevel::offline
