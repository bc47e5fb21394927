#include "core/online/best_effort/outlook.h"

#include <algorithm>
#include <cmath>

namespace gridlevel::detail {
namespace {

// Nobody's departure is known more closely than this.
constexpr int64_t kCellSeconds = 900;
constexpr int64_t kWorkPerCell = 3;
// Keeps a job that has outstayed all expectation from a division by zero.
constexpr double kLeastChance = 1e-6;

}  // namespace

int64_t WorkToRead(std::span<const Run> runs) {
  int64_t changes = 0;
  for (size_t i = 1; i < runs.size(); ++i) {
    changes += int{runs[i].room != runs[i - 1].room || runs[i].load != runs[i - 1].load ||
                   runs[i].price != runs[i - 1].price};
  }
  return changes;
}

Outlook::Outlook(int64_t slot_seconds)
    : cell_length_((kCellSeconds + slot_seconds - 1) / slot_seconds) {}

void Outlook::ForEachCell(SlotRange range, const auto& visit) const {
  range = {std::max(range.begin, Begin(first_cell_)), std::min(range.end, end())};
  for (int64_t cell = CellOf(range.begin); range.begin < range.end; ++cell) {
    const Slot next = std::min(range.end, Begin(cell + 1));
    visit(cell, SlotRange{range.begin, next});
    range.begin = next;
    work_ += kWorkPerCell;
  }
}

void Outlook::Reset(Slot slot, CircuitLoads* circuits) {
  circuits_ = circuits;
  if (circuits != nullptr) planned_on_circuits_.emplace(circuits->shared_wiring());
  first_cell_ = CellOf(slot);
  cells_.clear();
}

void Outlook::Read(Timeline& timeline, SlotRange range) {
  const int64_t wanted = CellOf(std::max(range.begin, range.end - Slots(1))) + 1 - first_cell_;
  cells_.resize(std::clamp(wanted, std::ssize(cells_), kMaxCells));
  range.end = end();
  const std::span<const Run> runs = timeline.View(range);
  work_ += WorkToRead(runs);
  size_t run = 0;
  ForEachCell(range, [&](int64_t number, SlotRange slots) {
    Cell& cell = cells_[number - first_cell_];
    cell = {.capacity = timeline.grid().capacity.At(slots.begin),
            .room = Room(kUnlimited),
            .likely = cell.likely,
            .planned = cell.planned};
    for (Slot slot = slots.begin; slot < slots.end;) {
      const Slot run_end = run + 1 < runs.size() ? runs[run + 1].begin : kEndOfTime;
      const Slot next = std::min(slots.end, run_end);
      const double part = Count(next - slot) / Count(slots.length());
      cell.other_load += part * (runs[run].load + runs[run].expected);
      cell.price += part * runs[run].price;
      cell.room = cell.room.Within(Room(runs[run].room));
      slot = next;
      if (next == run_end) ++run;
    }
  });
}

void Outlook::AddLikely(Guest& guest, SlotRange run) {
  if (guest.usable() <= Slots(0)) return;
  const Slot now = Begin(first_cell_);
  const double so_far = guest.Needs(Count(now - run.begin)) * guest.Stays(now, 0);
  const double watts = guest.job.profile.energy() / Count(guest.job.duration());
  const SlotRange ahead{std::max(now, run.begin), run.end};
  guest.first_cell = CellOf(ahead.begin);
  ForEachCell(ahead, [&](int64_t cell, SlotRange slots) {
    const double half = Count(slots.length()) / 2;
    const double chance = guest.Needs(Count(slots.begin - run.begin) + half) *
                          guest.Stays(slots.begin, half) / std::max(kLeastChance, so_far);
    const double part = Count(slots.length()) / Count(cell_length_);
    guest.likely.push_back(std::llround(watts * chance * part));
    cells_[cell - first_cell_].likely += guest.likely.back();
  });
}

void Outlook::RemoveLikely(Guest& guest) {
  int64_t cell = guest.first_cell;
  for (const int64_t watts : guest.likely) cells_[cell++ - first_cell_].likely -= watts;
  guest.likely.clear();
}

PowerProfile Outlook::LikelyLoad() const {
  PowerProfile load;
  for (const Cell& cell : cells_) load.Append({cell_length_, Watts(cell.likely)});
  return load;
}

void Outlook::AddPlanned(const Guest& guest, int sign) {
  if (guest.run.firm) return;
  ForEachCell({guest.run.start, guest.run.end()}, [&](int64_t cell, SlotRange) {
    cells_[cell - first_cell_].planned += Watts(sign * guest.power.value);
  });
  const Stage run{guest.run.length, guest.power};
  if (circuits_ == nullptr || run.duration == Slots(0)) return;
  planned_on_circuits_->Add(guest.job.outlet, {&run, 1}, guest.run.start, sign);
}

Slots Outlook::RoomToPlan(SlotRange run, const Guest& guest) const {
  const Watts power = guest.power;
  if (circuits_ != nullptr) {
    RoomReader reader(*circuits_, circuits_->wiring().PathOf(guest.job.outlet), run.begin,
                      &*planned_on_circuits_);
    Slot end = run.begin;
    while (end < run.end && reader.room().Fits(power))
      reader.MoveTo(end = std::min(run.end, reader.next_change()));
    run.end = end;
  }
  Slot reached = run.begin;
  ForEachCell(run, [&](int64_t cell, SlotRange slots) {
    if (reached == slots.begin && (*this)[cell].room_to_plan().Fits(power)) reached = slots.end;
  });
  return reached - run.begin;
}

bool Outlook::IsOverbookedOn(LimitId limit, SlotRange range) const {
  RoomReader reader(*circuits_, {{Draw{limit}}}, range.begin, &*planned_on_circuits_);
  for (Slot slot = range.begin; slot < range.end; slot = reader.next_change()) {
    reader.MoveTo(slot);
    if (reader.room().overloaded() && planned_on_circuits_->LoadOn(limit, slot).value() > Watts(0))
      return true;
  }
  return false;
}

bool Outlook::IsOverbookedFrom(Slot slot) {
  const SlotRange ahead{slot, end()};
  if (IsOverbooked(ahead, {})) return true;
  if (circuits_ == nullptr) return false;
  const auto is_overbooked = [&](LimitId limit) { return IsOverbookedOn(limit, ahead); };
  // A limit may have planned runs and no other load.
  planned_on_circuits_->SetWiring(circuits_->shared_wiring());
  return !circuits_->Recheck(CircuitLoads::kPlannedRuns, is_overbooked).empty() ||
         !planned_on_circuits_->Recheck(CircuitLoads::kPlannedRuns, is_overbooked).empty();
}

void Outlook::ReadCircuits(const Guest& guest, SlotRange window,
                           std::vector<Passage>& passages) const {
  const int64_t first = CellOf(window.begin);
  passages.assign(CellOf(window.end - Slots(1)) + 1 - first, {});
  if (circuits_ == nullptr) return;
  for (const auto [limit, weight] : circuits_->wiring().PathOf(guest.job.outlet)) {
    const Watts parts(weight * guest.power.value);
    SeriesReader empty(circuits_->wiring().RoomOn(limit), window.begin);
    SeriesReader held = circuits_->LoadOn(limit, window.begin);
    SeriesReader planned = planned_on_circuits_->LoadOn(limit, window.begin);
    for (Slot slot = window.begin; slot < window.end;) {
      const Slot next =
          std::min({window.end, empty.next_change(), held.next_change(), planned.next_change()});
      const auto room = Room<Watts>::Under(empty.value(), Watts(0));
      const Watts others = held.value() + planned.value();
      const double fullness = others == Watts(0)
                                  ? 0
                                  : std::min(1.0, static_cast<double>((others + parts).value) /
                                                      static_cast<double>(room.left().value));
      ForEachCell({slot, next}, [&](int64_t cell, SlotRange) {
        Passage& passage = passages[cell - first];
        passage = {passage.fits && room.After(held.value()).Fits(parts),
                   std::max(passage.fullness, fullness)};
      });
      slot = next;
      for (SeriesReader<Watts>* reader : {&empty, &held, &planned}) reader->MoveTo(slot);
    }
  }
}

bool Outlook::IsOverbooked(SlotRange range, Outlet outlet) const {
  if (circuits_ != nullptr) {
    for (const Draw draw : circuits_->wiring().PathOf(outlet)) {
      if (IsOverbookedOn(draw.limit, range)) return true;
    }
  }
  bool overbooked = false;
  ForEachCell(range, [&](int64_t number, SlotRange) {
    const Cell& cell = (*this)[number];
    overbooked |= cell.planned > Watts(0) && cell.room_to_plan().overloaded();
  });
  return overbooked;
}

}  // namespace gridlevel::detail
