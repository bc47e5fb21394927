#include "core/online/timeline.h"

#include <algorithm>
#include <utility>

#include "core/model/room.h"

namespace gridlevel {
namespace {

// Each split shifts all later runs, so a job with more stages than this makes its splits together.
constexpr size_t kStagesSplitSingly = 4;

}  // namespace

Slots DurationOf(Stages stages) {
  Slots sum;
  for (const Stage& stage : stages) sum += stage.duration;
  return sum;
}

Timeline::Timeline(Grid grid, Slot begin)
    : grid_(std::move(grid)),
      zone_has_capacity_(grid_.has_capacity()),
      has_capacity_(zone_has_capacity_ || grid_.wiring != nullptr),
      begin_(begin),
      runs_{EmptyRun(begin)},
      next_grid_change_(grid_.NextChange(begin)) {
  if (grid_.wiring != nullptr) circuits_.emplace(grid_.wiring).ForgetBefore(begin);
}

Run Timeline::EmptyRun(Slot begin) const {
  return {.begin = begin,
          .room = RoomIn(grid_, begin).left(),
          .load = static_cast<double>(grid_.base_load.At(begin).value),
          .price = grid_.price.At(begin)};
}

inline size_t Timeline::IndexOf(Slot slot) {
  // In a busy zone each slot is a run, so the distance in slots is the distance in runs.
  const size_t guess = last_found_ + (slot - runs_[last_found_].begin).value;
  const bool is_right = guess < runs_.size() && runs_[guess].begin == slot;
  return last_found_ = is_right ? guess : SearchFor(slot);
}

size_t Timeline::SearchFor(Slot slot) {
  for (; next_grid_change_ <= slot; next_grid_change_ = grid_.NextChange(next_grid_change_)) {
    runs_.push_back(EmptyRun(next_grid_change_));
  }
  return std::ranges::upper_bound(runs_, slot, {}, &Run::begin) - runs_.begin() - 1;
}

void Timeline::SetGrid(Grid grid) {
  Timeline next(std::move(grid), begin_);
  for (size_t i = IndexOf(begin_); i + 1 < runs_.size(); ++i) {
    const Run& old = runs_[i];
    const Run empty = EmptyRun(old.begin);
    const Watts scheduled = empty.room - old.room;
    if (scheduled == Watts(0) && old.load == empty.load && old.expected == 0) continue;
    for (Run& run : next.Isolate({old.begin, runs_[i + 1].begin})) {
      run.room = Room(run.room).After(scheduled).left();
      run.load += old.load - empty.load;
      run.expected = old.expected;
    }
  }
  next.first_expected_ = first_expected_;
  next.work_ += work_;
  if (circuits_ && next.circuits_) {
    next.circuits_ = std::move(circuits_);
    next.circuits_->SetWiring(next.grid_.wiring);
  }
  *this = std::move(next);
}

void Timeline::ForgetBefore(Slot slot) {
  if (slot <= begin_) return;
  begin_ = slot;
  if (circuits_) circuits_->ForgetBefore(slot);
  const size_t past = IndexOf(slot);
  if (2 * past < runs_.size()) return;
  runs_.erase(runs_.begin(), runs_.begin() + past);
  last_found_ = 0;
}

void Timeline::JoinEqualRuns() {
  work_ += std::ssize(runs_);
  const auto continues = [&](const Run& run, const Run& next) {
    // SetGrid() needs each run to lie within one step of the grid.
    return run.load == next.load && run.room == next.room && run.expected == next.expected &&
           grid_.NextChange(run.begin) > next.begin;
  };
  const auto unused = std::ranges::unique(runs_, continues);
  runs_.erase(unused.begin(), unused.end());
  last_found_ = 0;
}

size_t Timeline::SplitAt(Slot slot) {
  const size_t index = IndexOf(slot);
  if (runs_[index].begin == slot) return index;
  Run rest = runs_[index];
  rest.begin = slot;
  work_ += std::ssize(runs_) - static_cast<int64_t>(index);
  runs_.insert(runs_.begin() + index + 1, rest);
  return index + 1;
}

void Timeline::SplitAtStages(Stages stages, Slot start) {
  std::vector<Run> added;
  for (const Stage& stage : stages) {
    start += stage.duration;
    if (start <= begin_) continue;
    Run rest = runs_[IndexOf(start)];
    if (std::exchange(rest.begin, start) != start) added.push_back(rest);
  }
  if (added.empty()) return;
  work_ += std::ssize(runs_);
  const auto first_added = runs_.insert(runs_.end(), added.begin(), added.end());
  std::ranges::inplace_merge(runs_, first_added, {}, &Run::begin);
}

std::span<Run> Timeline::Isolate(SlotRange range) {
  if (range.end <= begin_) return {};
  const size_t first = SplitAt(std::max(range.begin, begin_));
  const size_t end = SplitAt(range.end);
  work_ += static_cast<int64_t>(end - first);
  return std::span(runs_).subspan(first, end - first);
}

void Timeline::Change(Stages stages, Slot start, Claim claim, Outlet outlet, int sign) {
  if (circuits_) circuits_->Add(outlet, stages, start, sign);
  if (stages.size() > kStagesSplitSingly) SplitAtStages(stages, start);
  for (const Stage& stage : stages) {
    const Watts power(sign * stage.power.value);
    const double load = claim == Claim::kDecided ? static_cast<double>(power.value) : 0;
    for (Run& run : Isolate({start, start + stage.duration})) {
      run.room = Room(run.room).After(power).left();
      run.load += load;
    }
    start += stage.duration;
  }
}

void Timeline::AddLikelyLoad(Stages stages, Slot start, int sign) {
  SplitAtStages(stages, start);
  for (const Stage& stage : stages) {
    const auto load = static_cast<double>(sign * stage.power.value);
    for (Run& run : Isolate({start, start + stage.duration})) run.load += load;
    start += stage.duration;
  }
}

void Timeline::SetExpected(SlotRange range, double watts) {
  for (Run& run : Isolate(range)) run.expected = watts;
  first_expected_ = std::min(first_expected_, range.begin);
}

void Timeline::ClearExpected() {
  for (Run& run : runs_) run.expected = 0;
  first_expected_ = kEndOfTime;
}

bool Timeline::HasOverload(SlotRange range, Outlet outlet) {
  range.begin = std::max(range.begin, begin_);
  if (!has_capacity_ || range.begin >= range.end) return false;
  if (circuits_ && circuits_->LeastRoom(grid_.wiring->PathOf(outlet), range).overloaded())
    return true;
  if (!zone_has_capacity_) return false;
  for (size_t i = IndexOf(range.begin); i < runs_.size() && runs_[i].begin < range.end; ++i) {
    ++work_;
    if (Room(runs_[i].room).overloaded()) return true;
  }
  return false;
}

detail::Path Timeline::PathOf(Outlet outlet) const {
  detail::Path path = circuits_ ? grid_.wiring->PathOf(outlet) : detail::Path();
  path.push_back({detail::kZoneLimit});
  return path;
}

Room<Watts> Timeline::LeastRoom(detail::Draw draw, SlotRange range) {
  if (draw.limit != detail::kZoneLimit) return circuits_->LeastRoom({&draw, 1}, range);
  return Room(std::ranges::min(View(range), {}, &Run::room).room);
}

std::vector<detail::LimitId> Timeline::Overloaded(SlotRange range) {
  std::vector<detail::LimitId> limits;
  if (circuits_) limits = circuits_->Overloaded(range.begin);
  std::erase_if(limits,
                [&](detail::LimitId limit) { return !LeastRoom({limit}, range).overloaded(); });
  if (HasOverload(range)) limits.push_back(detail::kZoneLimit);
  return limits;
}

Slot Timeline::NextChange(Slot slot) {
  const auto run = runs_.begin() + IndexOf(slot);
  const auto next =
      std::find_if(run, runs_.end(), [&](const Run& other) { return other.load != run->load; });
  return std::min(grid_.NextChange(slot), next == runs_.end() ? kEndOfTime : next->begin);
}

std::span<const Run> Timeline::View(SlotRange range) {
  const size_t first = IndexOf(range.begin);
  size_t count = IndexOf(range.end - Slots(1)) + 1 - first;
  const auto length = static_cast<size_t>(range.length().value);
  if (count < length && 2 * count >= length) {
    // Spreads the runs out from the back. The first run keeps its own beginning.
    runs_.insert(runs_.begin() + first + count, length - count, Run{});
    size_t source = first + count - 1;
    for (size_t offset = length - 1; offset > 0; --offset) {
      const Slot slot = range.begin + Slots(offset);
      if (runs_[source].begin > slot) --source;
      runs_[first + offset] = runs_[source];
      runs_[first + offset].begin = slot;
    }
    count = length;
  }
  return std::span(runs_).subspan(first, count);
}

std::span<const Run> Timeline::ViewThroughCircuits(SlotRange range, Outlet outlet) {
  const std::span<const Run> runs = View(range);
  detail::RoomReader circuits(*circuits_, grid_.wiring->PathOf(outlet), range.begin);
  outlet_runs_.clear();
  Slot slot = range.begin;
  for (size_t i = 0; i < runs.size(); ++i) {
    for (const Slot end = i + 1 < runs.size() ? runs[i + 1].begin : range.end; slot < end;) {
      Run& run = outlet_runs_.emplace_back(runs[i]);
      run.begin = slot;
      run.room = Room(run.room).Within(circuits.room()).left();
      slot = std::min(end, circuits.next_change());
      circuits.MoveTo(slot);
    }
  }
  return outlet_runs_;
}

}  // namespace gridlevel
