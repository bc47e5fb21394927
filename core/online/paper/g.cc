#include "core/online/paper/g.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "core/speed/avr.h"
#include "core/speed/bkp.h"
#include "core/speed/oa.h"

namespace gridlevel {

GPolicy::GPolicy(Plan& plan, const PolicyOptions& options, ReferenceFactory references)
    : Policy(plan), options_(options), references_(std::move(references)), class_widths_{Slots(1)} {
  for (double bound = 1; class_widths_.back() < kMaxWindow; bound *= options.class_ratio) {
    const Slots width(static_cast<int64_t>(bound));
    if (width > class_widths_.back()) class_widths_.push_back(width);
  }
  class_queues_.resize(class_widths_.size());
}

std::unique_ptr<BlockQueue> GPolicy::MakeQueue(int64_t key, Slots width, Reference reference) {
  std::unique_ptr<ReferenceSpeed> speed;
  if (reference == Reference::kYds && references_) {
    speed = references_(key);
  } else if (reference == Reference::kBkp) {
    speed = std::make_unique<BkpSpeed>();
  } else if (reference == Reference::kOa) {
    speed = std::make_unique<OaSpeed>();
  } else {
    speed = std::make_unique<AvrSpeed>();
  }
  auto queue = std::make_unique<BlockQueue>(plan_, width, options_.placement, std::move(speed));
  queues_.insert(std::ranges::upper_bound(queues_, width, std::greater(), &BlockQueue::width),
                 queue.get());
  return queue;
}

BlockQueue& GPolicy::OwnQueue(Slots width, Reference reference) {
  if (!own_queue_) own_queue_ = MakeQueue(0, width, reference);
  return *own_queue_;
}

BlockQueue* GPolicy::QueueInG(const Outline& job) {
  const auto width = std::ranges::lower_bound(class_widths_, job.box.duration);
  if (IsTight(job, *width)) return nullptr;
  auto& queue = class_queues_[width - class_widths_.begin()];
  if (!queue) queue = MakeQueue(width->value, *width, options_.reference);
  return queue.get();
}

GPolicy::Route GPolicy::RouteOf(const Outline& job, Stages /*stages*/) { return {QueueInG(job)}; }

Arrival GPolicy::ArrivalOf(Ticket ticket, bool is_new) const {
  return {plan_.job(ticket.id), plan_.stages(ticket.id), ticket, is_new, ticket.id};
}

void GPolicy::Add(const Arrival& job) {
  if (job.release <= plan_.first_open()) {
    if (job.is_new) ReleaseDueJobs();  // They arrived first.
    Release(job);
  } else if (job.ticket) {
    unreleased_[job.release].push_back({*job.ticket, job.is_new});
  }
}

void GPolicy::Release(const Arrival& job) {
  const Route route = RouteOf(job, job.stages);
  if (route.handed_to_g && job.is_new) ++handed_to_g_;
  if (!set_apart_.empty()) set_apart_.erase(job.id);
  if (route.queue != nullptr && route.queue->Add(job)) {
    if (route.queue != own_queue_.get()) SetOutliersApart(job);
    if (!FollowsPrices()) return;
  }
  if (!job.ticket || !plan_.IsUndecided(*job.ticket)) return;
  if (job.is_new) {
    PlaceTight(job.ticket->id);
  } else {
    overdue_.push_back(*job.ticket);
  }
}

BlockQueue& GPolicy::OutlierQueue(Slots width) {
  std::unique_ptr<BlockQueue>& queue = outlier_queues_[width];
  if (!queue) queue = MakeQueue(width.value, width, options_.reference);
  return *queue;
}

void GPolicy::SetOutliersApart(const Arrival& job) {
  // BKP′ cannot take work back, and YDS is made beforehand for whole classes.
  const bool can_withdraw =
      options_.reference == Reference::kAvr || options_.reference == Reference::kOa;
  if (options_.placement == Placement::kPaper || !can_withdraw) return;
  for (const Outliers::Request& outlier : outliers_.Note(job.id, job)) {
    BlockQueue& shared = *QueueInG(outlier.job);
    shared.Withdraw(outlier.job);
    if (!plan_.IsWaiting(outlier.id)) continue;
    const PlannedJob& planned = plan_.job(outlier.id);
    // By now its id may be another job's.
    const bool is_same = planned.box == outlier.job.box && planned.release == outlier.job.release &&
                         planned.deadline == outlier.job.deadline;
    if (!is_same || !planned.undecided) continue;
    if (!OutlierQueue(shared.width()).Add(ArrivalOf(plan_.ticket(outlier.id), false))) continue;
    shared.Dequeue(outlier.id, outlier.job);
    set_apart_.insert(outlier.id);
  }
}

bool GPolicy::FollowsPrices() const {
  return options_.kind == PolicyKind::kG && options_.placement == Placement::kCheapest &&
         plan_.grid().PricesVaryAfter(plan_.first_open());
}

void GPolicy::PlaceTight(JobId id) {
  if (options_.placement == Placement::kPaper) {
    plan_.SettleEarliest(id, plan_.earliest_start(id));
  } else {
    plan_.SettleCheapest(id, plan_.earliest_start(id), plan_.job(id).latest_start());
  }
}

void GPolicy::Withdraw(JobId id) {
  const PlannedJob& job = plan_.job(id);
  if (!job.undecided || unreleased_.contains(job.release)) return;
  BlockQueue* queue = RouteOf(job, plan_.stages(id)).queue;
  if (queue == nullptr) return;
  if (set_apart_.erase(id) > 0) queue = &OutlierQueue(queue->width());
  queue->Withdraw(job);
  outliers_.Remove(id);
}

// Withdraw() has seen to an undecided job.
void GPolicy::Forget(JobId id) {
  const std::optional<Outliers::Request> strong = outliers_.Remove(id);
  if (strong && !strong->is_outlier) QueueInG(strong->job)->Withdraw(strong->job);
}

void GPolicy::DropStaleTickets() {
  for (auto& [release, jobs] : unreleased_) {
    std::erase_if(jobs, [&](const Unreleased& job) { return !plan_.IsWaiting(job.ticket); });
    jobs.shrink_to_fit();
  }
  std::erase_if(unreleased_, [](const auto& due) { return due.second.empty(); });
  for (BlockQueue* queue : queues_) queue->DropStaleTickets();
}

void GPolicy::FollowNewGrid() {
  if (options_.placement == Placement::kPaper) return;
  const bool follows_prices = FollowsPrices();
  for (const Ticket ticket : plan_.Waiting()) {
    const PlannedJob& job = plan_.job(ticket.id);
    const bool is_due = !job.undecided || (follows_prices && job.release <= plan_.first_open());
    if (!is_due || job.pinned) continue;
    BlockQueue* queue = follows_prices ? nullptr : RouteOf(job, plan_.stages(ticket.id)).queue;
    if (queue != nullptr) {
      queue->PlaceInBlock(ticket.id, job.start);
    } else {
      PlaceTight(ticket.id);
    }
  }
}

Slot GPolicy::NextDecision() const {
  if (!overdue_.empty()) return plan_.first_open();
  Slot next = unreleased_.empty() ? kEndOfTime : unreleased_.begin()->first;
  for (const BlockQueue* queue : queues_) next = std::min(next, queue->NextDecision());
  return std::max(next, plan_.first_open());
}

void GPolicy::ReleaseDueJobs() {
  while (!unreleased_.empty() && unreleased_.begin()->first <= plan_.first_open()) {
    const auto due = unreleased_.extract(unreleased_.begin());
    for (const auto [ticket, is_new] : due.mapped()) {
      if (plan_.IsWaiting(ticket)) Release(ArrivalOf(ticket, is_new));
    }
  }
}

void GPolicy::Decide() {
  ReleaseDueJobs();
  for (const Ticket ticket : std::exchange(overdue_, {})) {
    if (plan_.IsUndecided(ticket)) PlaceTight(ticket.id);
  }
  for (BlockQueue* queue : queues_) queue->Decide();
}

}  // namespace gridlevel
