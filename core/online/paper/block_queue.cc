#include "core/online/paper/block_queue.h"

#include <algorithm>
#include <utility>

#include "core/model/rounding.h"

namespace gridlevel {
namespace {

// In a large zone, jobs have left the cache by the time that their turn comes. Placing this many
// takes about as long as fetching one.
constexpr size_t kPrefetchDistance = 8;

}  // namespace

BlockQueue::BlockQueue(Plan& plan, Slots width, Placement placement,
                       std::unique_ptr<ReferenceSpeed> speed)
    : plan_(plan), width_(width), placement_(placement), speed_(std::move(speed)) {}

int64_t BlockQueue::BlockAt(Slot slot) const { return FloorDivide(slot.value, width_.value); }

Work BlockQueue::WorkOf(const Outline& job) const {
  return {BlockFrom(job.release), BlockAt(job.deadline), job.box.power.value};
}

bool BlockQueue::Add(const Arrival& job) {
  const Work work = WorkOf(job);
  speed_->Add(work);
  if (!job.ticket || !plan_.IsUndecided(*job.ticket)) return true;
  if (Slot((work.deadline - 1) * width_.value) < plan_.first_open()) return false;
  by_deadline_[work.deadline].tickets.push_back(*job.ticket);
  return true;
}

void BlockQueue::Dequeue(JobId id, const Outline& job) {
  const auto due = by_deadline_.find(WorkOf(job).deadline);
  if (due == by_deadline_.end()) return;
  std::vector<Ticket>& tickets = due->second.tickets;
  const auto unserved = tickets.begin() + static_cast<ptrdiff_t>(due->second.served);
  tickets.erase(
      std::remove_if(unserved, tickets.end(), [&](Ticket ticket) { return ticket.id == id; }),
      tickets.end());
}

void BlockQueue::DropStaleTickets() {
  for (auto& [deadline, line] : by_deadline_) {
    // Those that were served are among them.
    std::erase_if(line.tickets, [&](Ticket ticket) { return !plan_.IsUndecided(ticket); });
    line.tickets.shrink_to_fit();
    line.served = 0;
  }
  std::erase_if(by_deadline_, [](const auto& due) { return due.second.tickets.empty(); });
}

Slot BlockQueue::NextBlock() const { return Slot(BlockFrom(plan_.first_open()) * width_.value); }

bool BlockQueue::HasNewlyMissedJobs() const {
  return !by_deadline_.empty() && by_deadline_.begin()->first <= BlockFrom(plan_.first_open()) &&
         missed_settled_before_ < NextBlock();
}

Slot BlockQueue::NextDecision() const {
  if (HasNewlyMissedJobs()) return plan_.first_open();
  return by_deadline_.empty() ? kEndOfTime : NextBlock();
}

// Those that must start before the next block would run at their placeholders without ever counting
// as load. The others get their last chance in that block.
void BlockQueue::SettleMissedJobs() {
  missed_settled_before_ = NextBlock();
  for (const auto& [deadline, line] : by_deadline_) {
    if (deadline > BlockAt(missed_settled_before_)) break;
    for (const Ticket ticket : line.tickets) {
      const PlannedJob& job = plan_.job(ticket.id);
      if (!plan_.IsUndecided(ticket) || job.latest_start() >= missed_settled_before_) continue;
      plan_.Lift(ticket.id);
      plan_.Settle(ticket.id, job.start);
    }
  }
}

void BlockQueue::Decide() {
  if (HasNewlyMissedJobs()) SettleMissedJobs();
  const Slot now = plan_.first_open();
  if (by_deadline_.empty() || NextBlock() != now) return;
  const int64_t block = BlockAt(now);
  const Watts speed(std::max<int64_t>(1, speed_->SpeedAt(block)));
  Watts load;
  for (auto due = by_deadline_.begin(); due != by_deadline_.end(); due = by_deadline_.erase(due)) {
    // The speed alone meets every deadline, but rounding or a cancellation must not cost one.
    const bool last_chance = due->first <= block + 1;
    for (Line& line = due->second; line.served < line.tickets.size(); ++line.served) {
      const Ticket ticket = line.tickets[line.served];
      if (const size_t ahead = line.served + kPrefetchDistance; ahead < line.tickets.size()) {
        const PlannedJob& soon = plan_.job(line.tickets[ahead].id);
        __builtin_prefetch(&soon.release);
        __builtin_prefetch(&soon.generation);
      }
      if (!plan_.IsUndecided(ticket)) continue;
      if (load >= speed && !last_chance) return;
      load += plan_.job(ticket.id).box.power;
      PlaceInBlock(ticket.id, now);
    }
  }
}

void BlockQueue::PlaceInBlock(JobId id, Slot slot) {
  const PlannedJob& job = plan_.job(id);
  const Slot begin(BlockAt(slot) * width_.value);
  const Slot first = std::max(begin, plan_.earliest_start(id));
  if (placement_ == Placement::kPaper) return plan_.SettleEarliest(id, first);
  const Slot last = std::min(begin + width_ - job.box.duration, job.latest_start());
  plan_.SettleCheapest(id, first, std::max(first, last));
}

}  // namespace gridlevel
