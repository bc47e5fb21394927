#include "core/model/circuit_loads.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/model/rounding.h"

namespace gridlevel::detail {
namespace {

constexpr int64_t kWorkPerRecheck = 20;

SeriesReader<Watts> NoLoad() { return {Watts(0), {}, Slot(0)}; }

}  // namespace

void CircuitLoads::SetWiring(std::shared_ptr<const Wiring> wiring) {
  if (std::exchange(wiring_, std::move(wiring)) == wiring_) return;
  for (const LimitId limit : Loaded()) List(limit);
}

CircuitLoads::Line& CircuitLoads::LineOf(LimitId limit) {
  std::vector<Line>& lines = lines_[limit % kLimitsPerCircuit];
  const size_t circuit = limit / kLimitsPerCircuit;
  if (circuit >= lines.size()) lines.resize(circuit + 1);
  return lines[circuit];
}

std::vector<LimitId> CircuitLoads::Loaded() const {
  std::vector<LimitId> limits;
  for (int phase = 0; phase <= kPhaseCount; ++phase) {
    for (uint32_t circuit = 0; circuit < lines_[phase].size(); ++circuit) {
      if (!lines_[phase][circuit].steps.empty()) limits.push_back(LimitOf(circuit, phase));
    }
  }
  return limits;
}

void CircuitLoads::List(LimitId limit) {
  for (const Watcher watcher : {kOverloads, kPlannedRuns}) {
    if (!std::exchange(LineOf(limit).listed[watcher], true)) lists_[watcher].push_back(limit);
  }
}

void CircuitLoads::Add(Outlet outlet, std::span<const Stage> stages, Slot start, int sign) {
  for (const Draw draw : wiring_->PathOf(outlet)) {
    AddTo(LineOf(draw.limit).steps, stages, start, sign * draw.weight);
    if (sign > 0) List(draw.limit);
  }
}

// Writes the steps that the stages cover anew, and puts them in place of the old ones at once.
void CircuitLoads::AddTo(std::vector<Step>& steps, std::span<const Stage> stages, Slot start,
                         int weight) {
  if (!steps.empty() && steps.front().from < begin_) {
    const auto present = std::ranges::upper_bound(steps, begin_, {}, &Step::from) - 1;
    present->from = begin_;
    steps.erase(steps.begin(), present->value == Watts(0) ? present + 1 : present);
  }
  Slot slot = std::max(start, begin_);
  const auto first = std::ranges::lower_bound(steps, slot, {}, &Step::from);
  auto next = first;
  Watts old_load = first == steps.begin() ? Watts(0) : std::prev(first)->value;
  Watts written = old_load;
  scratch_.clear();
  const auto write = [&](Watts added) {
    if (next != steps.end() && next->from == slot) old_load = (next++)->value;
    if (old_load + added != written) scratch_.push_back({slot, written = old_load + added});
  };
  for (const Stage& stage : stages) {
    start += stage.duration;
    while (slot < start) {
      write(Watts(weight * stage.power.value));
      slot = next == steps.end() ? start : std::min(start, next->from);
    }
  }
  write(Watts(0));

  const ptrdiff_t offset = first - steps.begin();
  const ptrdiff_t growth = std::ssize(scratch_) - (next - first);
  if (growth > 0) steps.insert(next, growth, Step{});
  if (growth < 0) steps.erase(next + growth, next);
  std::ranges::copy(scratch_, steps.begin() + offset);
  work_ += 1 + std::ssize(scratch_);
}

SeriesReader<Watts> CircuitLoads::LoadOn(LimitId limit, Slot from) const {
  const std::vector<Line>& lines = lines_[limit % kLimitsPerCircuit];
  const size_t circuit = limit / kLimitsPerCircuit;
  if (circuit >= lines.size()) return NoLoad();
  return {Watts(0), lines[circuit].steps, from};
}

Room<Watts> CircuitLoads::LeastRoom(std::span<const Draw> draws, SlotRange range,
                                    const CircuitLoads* on_top) const {
  RoomReader reader(*this, draws, range.begin, on_top);
  Room least = reader.room();
  while (reader.next_change() < range.end) {
    reader.MoveTo(reader.next_change());
    least = least.Within(reader.room());
  }
  return least;
}

StepSeries<Watts> CircuitLoads::RoomFor(Outlet outlet, SlotRange range) const {
  RoomReader reader(*this, wiring_->PathOf(outlet), range.begin);
  StepSeries<Watts> room(reader.room().left());
  for (Slot slot = reader.next_change(); slot < range.end; slot = reader.next_change()) {
    reader.MoveTo(slot);
    room.Append(slot, reader.room().left());
  }
  return room;
}

bool CircuitLoads::Fits(Outlet outlet, std::span<const Stage> stages, Slot start) const {
  RoomReader reader(*this, wiring_->PathOf(outlet), start);
  for (const Stage& stage : stages) {
    for (const Slot end = start + stage.duration; start < end;) {
      if (reader.room().Excess(stage.power) > Watts(0)) return false;
      start = std::min(end, reader.next_change());
      reader.MoveTo(start);
    }
  }
  return true;
}

std::vector<LimitId> CircuitLoads::Recheck(Watcher watcher,
                                           absl::FunctionRef<bool(LimitId)> holds) {
  std::vector<LimitId>& list = lists_[watcher];
  work_ += kWorkPerRecheck * std::ssize(list);
  std::erase_if(list, [&](LimitId limit) {
    bool& listed = LineOf(limit).listed[watcher];
    listed = holds(limit);
    return !listed;
  });
  std::ranges::sort(list);  // So that their order does not depend on when they were last checked.
  return list;
}

std::vector<LimitId> CircuitLoads::Overloaded(Slot from) {
  // The list is kept for the earliest slot that a caller may ask about.
  const auto is_overloaded = [&](LimitId limit, Slot first) {
    return LeastRoom({{Draw{limit}}}, {first, kEndOfTime}).overloaded();
  };
  std::vector<LimitId> limits =
      Recheck(kOverloads, [&](LimitId limit) { return is_overloaded(limit, begin_); });
  std::erase_if(limits, [&](LimitId limit) { return !is_overloaded(limit, from); });
  return limits;
}

std::optional<CircuitOverload> CircuitLoads::WorstOverload(Slot from) {
  std::optional<CircuitOverload> worst;
  for (const LimitId limit : Overloaded(from)) {
    const int64_t parts = limit % kLimitsPerCircuit == 0 ? 1 : kPartsPerPhaseWatt;
    const StepSeries<Watts> room = wiring_->RoomWithoutReserve(limit);
    SeriesReader load = LoadOn(limit, from);
    for (Slot slot = from; load.next_change() < kEndOfTime; load.MoveTo(slot)) {
      const auto left = Room<Watts>::Under(room.At(slot), Watts(0));
      const Watts excess((left.Excess(load.value()).value + parts - 1) / parts);
      if (excess > (worst ? worst->excess : Watts(0))) worst = {limit, slot, excess};
      slot = std::min(load.next_change(), room.NextChange(slot));
    }
  }
  return worst;
}

std::shared_ptr<const Wiring> CircuitLoads::WiringAround() const {
  auto around = std::make_shared<Wiring>(*wiring_);
  for (const LimitId limit : Loaded()) {
    StepSeries<Watts> load;
    for (const Step& step : lines_[limit % kLimitsPerCircuit][limit / kLimitsPerCircuit].steps) {
      load.Append(step.from, step.value);
    }
    around->TakeRoom(limit, load);
  }
  return around;
}

CircuitLoads LoadsOf(std::shared_ptr<const Wiring> wiring, std::span<const Job> jobs,
                     std::span<const Slot> starts) {
  // In order of time, so that new steps go near the end.
  std::vector<size_t> order(jobs.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](size_t i) { return starts[i]; });
  CircuitLoads loads(std::move(wiring));
  for (const size_t i : order) loads.Add(jobs[i].outlet, jobs[i].profile.stages(), starts[i], 1);
  return loads;
}

RoomReader::RoomReader(const CircuitLoads& loads, std::span<const Draw> draws, Slot from,
                       const CircuitLoads* on_top) {
  for (const auto [limit, weight] : draws) {
    const StepSeries<Watts>& room = loads.wiring().RoomOn(limit);
    if (room.initial() == kUnlimited && room.steps().empty()) continue;
    limits_.push_back({{room, from},
                       loads.LoadOn(limit, from),
                       on_top == nullptr ? NoLoad() : on_top->LoadOn(limit, from),
                       weight});
  }
  Read(from);
}

void RoomReader::Read(Slot slot) {
  room_ = Room(kUnlimited);
  next_change_ = kEndOfTime;
  for (OfLimit& limit : limits_) {
    for (SeriesReader<Watts>* reader : {&limit.room, &limit.load, &limit.on_top}) {
      reader->MoveTo(slot);
      next_change_ = std::min(next_change_, reader->next_change());
    }
    const Room parts = Room<Watts>::Under(limit.room.value(), Watts(0))
                           .After(limit.load.value() + limit.on_top.value());
    const int64_t left = parts.left().value;
    room_ = room_.Within(Room(Watts(limit.weight == 1 ? left : FloorDivide(left, limit.weight))));
  }
}

}  // namespace gridlevel::detail
