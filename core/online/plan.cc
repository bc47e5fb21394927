#include "core/online/plan.h"

#include <cmath>
#include <memory>
#include <utility>

namespace gridlevel {
namespace {

// Costs that differ by less than this share count as equal, so that rounding moves no job.
constexpr double kLeastGain = 1e-10;
// Stale tickets are swept out once the list has doubled, but not for fewer than this.
constexpr size_t kLeastSweep = 16;

Claim ClaimOf(const PlannedJob& job) {
  return job.undecided ? Claim::kPlaceholder : Claim::kDecided;
}

}  // namespace

bool Improves(const Offer& offer, const Offer& held, double margin) {
  if (offer.overload != held.overload) return offer.overload < held.overload;
  if (offer.peak != held.peak) return offer.peak < held.peak;
  return held.cost - offer.cost > margin + kLeastGain * std::abs(held.cost);
}

Plan::Plan(Grid grid, Slot first_open, Timebase timebase)
    : timeline_(std::move(grid), first_open - kMaxWindow),
      paid_peak_(timebase),
      finder_(timeline_, &paid_peak_),
      first_open_(first_open) {
  paid_peak_.Follow(timeline_, first_open_);
}

std::span<const Ticket> Plan::Waiting() {
  std::erase_if(tickets_, [&](Ticket ticket) { return !IsWaiting(ticket); });
  std::erase_if(profiles_, [&](const auto& entry) { return !IsWaiting(entry.first); });
  tickets_after_sweep_ = tickets_.size();
  return tickets_;
}

void Plan::DropStaleTickets() {
  for (auto& [start, tickets] : early_placeholders_) {
    std::erase_if(tickets, [&](Ticket ticket) { return !IsUndecided(ticket); });
    tickets.shrink_to_fit();
  }
  std::erase_if(early_placeholders_, [](const auto& due) { return due.second.empty(); });
}

void Plan::Book(JobId id, const Outline& outline, const PowerProfile& profile, Slot start,
                Claim claim, Outlet outlet) {
  if (tickets_.size() > 2 * tickets_after_sweep_ + kLeastSweep) Waiting();
  while (jobs_.size() <= id) jobs_.emplace_back();
  PlannedJob& job = jobs_[id];
  const Ticket ticket{id, job.generation + 1};
  // In place: copying a temporary that was just written stalls the processor.
  std::construct_at(&job);
  static_cast<Outline&>(job) = outline;
  job.start = job.reported_start = start;
  job.generation = ticket.generation;
  job.booked = true;
  job.has_stages = !profile.is_rectangle();
  job.undecided = claim == Claim::kPlaceholder;
  if (job.has_stages) profiles_[id] = profile;
  tickets_.push_back(ticket);
  if (job.undecided && start < job.latest_start()) early_placeholders_[start].push_back(ticket);
  if (timeline_.circuits() != nullptr) {
    outlets_.resize(jobs_.size());
    outlets_[id] = outlet;
  }
  timeline_.Add(profile.stages(), start, claim, outlet);
}

bool Plan::MayMoveConfirming(JobId id) {
  const PlannedJob& job = jobs_[id];
  const bool awaits_confirmation = job.start == job.reported_start && other_starts_.Of(id);
  const bool may_move = !awaits_confirmation && is_present_ && is_present_(id);
  held_back_ |= !may_move;
  return may_move;
}

void Plan::Lift(JobId id) {
  const PlannedJob& job = jobs_[id];
  if (job.confirms) other_starts_.Lift(id);
  timeline_.Remove(stages(id), job.start, ClaimOf(job), outlet(id));
}

void Plan::Put(JobId id, Slot start) {
  PlannedJob& job = jobs_[id];
  if (job.confirms) {
    other_starts_.Hold(id, stages(id), start, other_starts_.Of(id).value_or(job.start), outlet(id));
  }
  if (start != job.start) {
    if (job.start == job.reported_start) moved_.push_back(id);
    if (job.undecided && start < job.latest_start()) {
      early_placeholders_[start].push_back(ticket(id));
    }
    job.start = start;
  }
  timeline_.Add(stages(id), start, ClaimOf(job), outlet(id));
}

void Plan::Settle(JobId id, Slot start) {
  if (std::exchange(jobs_[id].undecided, false)) {
    jobs_[id].newly_decided = true;
    decided_.push_back(id);
  }
  Put(id, start);
}

void Plan::SettleEarliest(JobId id, Slot first) {
  Lift(id);
  const PlannedJob& job = jobs_[id];
  if (!MayMove(id)) return Settle(id, job.start);
  Settle(id,
         finder_.FirstFit(stages(id), first, job.latest_start(), outlet(id)).value_or(job.start));
}

void Plan::SettleCheapest(JobId id, Slot first, Slot last) {
  Lift(id);
  const PlannedJob& job = jobs_[id];
  if (!MayMove(id)) return Settle(id, job.start);
  Offer offer = Best(id, first, last);
  if (offer.overload > 0) offer = Best(id);
  const bool moves = offer.overload == 0 && offer.start != job.start &&
                     (job.undecided || Improves(offer, Rate(id, job.start)));
  Settle(id, moves ? offer.start : job.start);
}

void Plan::OpenFrom(Slot slot) {
  while (!early_placeholders_.empty() && early_placeholders_.begin()->first < slot) {
    const auto due = early_placeholders_.extract(early_placeholders_.begin());
    for (const Ticket ticket : due.mapped()) {
      if (!IsUndecided(ticket) || jobs_[ticket.id].start != due.key()) continue;
      Lift(ticket.id);
      Settle(ticket.id, due.key());
    }
  }
  first_open_ = slot;
  paid_peak_.Follow(timeline_, first_open_);
  finder_.BeginStep();
}

void Plan::MarkReported(JobId id) {
  jobs_[id].reported_start = jobs_[id].start;
  jobs_[id].newly_decided = false;
}

std::vector<Move> Plan::TakeMoves() {
  std::vector<Move> moves;
  moves.reserve(moved_.size());
  for (const JobId id : moved_) {
    PlannedJob& job = jobs_[id];
    if (std::exchange(job.reported_start, job.start) != job.start) moves.push_back({id, job.start});
  }
  moved_.clear();
  return moves;
}

std::vector<JobId> Plan::TakeDecided() {
  std::vector<JobId> decided;
  for (const JobId id : decided_) {
    if (std::exchange(jobs_[id].newly_decided, false)) decided.push_back(id);
  }
  decided_.clear();
  return decided;
}

}  // namespace gridlevel
