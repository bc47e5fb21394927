#include "core/online/scheduler.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/model/invariant.h"
#include "core/online/capacity.h"
#include "core/online/scheduler_impl.h"

namespace gridlevel {

namespace {

constexpr char kMemoryVersion = 1;
// Stale tickets are dropped once they may outnumber the others, but not for fewer than this.
constexpr size_t kLeastDepartures = 1024;

Outline OutlineOf(const Job& job, Slot release) {
  return {release, job.deadline, {job.duration(), job.profile.peak()}};
}

// The version, the policy, and an FNV-1a hash of the rest.
std::string MemoryHeader(PolicyKind kind, std::string_view body) {
  uint32_t hash = 2166136261U;
  for (const char byte : body) hash = (hash ^ static_cast<uint8_t>(byte)) * 16777619U;
  std::string header = {kMemoryVersion, static_cast<char>(kind)};
  for (int shift = 0; shift < 32; shift += 8) header.push_back(static_cast<char>(hash >> shift));
  return header;
}

}  // namespace

Scheduler::Impl::Impl(const SchedulerOptions& initial, Grid grid, Slot first_open,
                      ReferenceFactory yds)
    : options(initial),
      references(std::move(yds)),
      plan(std::move(grid), first_open, Timebase(absl::Seconds(initial.slot_seconds))),
      policy(MakePolicy(plan, options, references)) {}

void Scheduler::Impl::Book(JobId id, const Job& job, Slot release, Slot start, Claim claim,
                           bool is_new) {
  Arrival arrival = {OutlineOf(job, release), job.profile.stages(), std::nullopt, is_new, id};
  if (start >= plan.first_open() && start >= release && start <= job.latest_start()) {
    plan.Book(id, arrival, job.profile, start, claim, job.outlet);
    arrival.ticket = plan.ticket(id);
  } else {
    plan.timeline().Add(job.profile.stages(), start, Claim::kDecided, job.outlet);
  }
  policy->Add(arrival);
}

Slot Scheduler::Impl::Accept(JobId id, const Job& job, Slot start, bool is_new) {
  const Slot release = std::max(job.release, std::min(start, plan.first_open()));
  const bool placeholder = policy->first_start() == Policy::FirstStart::kPlaceholder;
  Book(id, job, release, start, placeholder ? Claim::kPlaceholder : Claim::kDecided, is_new);
  best_effort.NoteMoves();
  if (start < plan.first_open()) return start;
  plan.MarkReported(id);
  return plan.job(id).start;
}

void Scheduler::Impl::TakeGrid(Grid grid) {
  plan.finder().BeginStep();
  plan.timeline().SetGrid(std::move(grid));
  plan.paid_peak().Follow(plan.timeline(), plan.first_open());
  RelieveOverload(plan, {plan.first_open(), kEndOfTime}, kEffortForZone);
}

void Scheduler::Impl::NoteFreedRoom() {
  if (!plan.timeline().has_capacity()) return;
  room_was_freed = true;
  best_effort.Reconsider();
}

void Scheduler::Impl::NoteDeparture() {
  if (plan.timeline().has_capacity()) best_effort.Reconsider();
  if (++departures <= plan.tickets().size() + kLeastDepartures) return;
  departures = 0;
  plan.DropStaleTickets();
  policy->DropStaleTickets();
}

Scheduler::Scheduler(const SchedulerOptions& options, Grid grid, Slot first_open,
                     ReferenceFactory yds)
    : impl_(std::make_unique<Impl>(options, std::move(grid), first_open, std::move(yds))) {}

Scheduler::~Scheduler() = default;

Slot Scheduler::first_open() const { return impl_->plan.first_open(); }

const Grid& Scheduler::grid() const { return impl_->plan.grid(); }

std::variant<Slot, Rejection> Scheduler::Submit(JobId id, const Job& job, Slot now) {
  auto answer = impl_->FindStart(job, now);
  if (Slot* start = std::get_if<Slot>(&answer)) {
    impl_->plan.other_starts().Release(id);  // Of the job that had this id before.
    *start = impl_->Accept(id, job, *start, true);
  }
  return answer;
}

std::variant<Slot, Rejection> Scheduler::ReplaceMovable(JobId id, const Job& job, Slot now) {
  Plan& plan = impl_->plan;
  GRIDLEVEL_INVARIANT(plan.IsWaiting(id));
  plan.Lift(id);
  plan.SetBooked(id, false);  // So that making room does not move it.
  auto answer = impl_->FindStart(job, now);
  if (Slot* start = std::get_if<Slot>(&answer)) {
    impl_->policy->Withdraw(id);
    plan.MarkReported(id);
    plan.other_starts().Release(id);
    *start = impl_->Accept(id, job, *start, false);
    impl_->NoteDeparture();
  } else {
    plan.SetBooked(id, true);
    plan.Put(id, plan.job(id).start);
  }
  return answer;
}

std::variant<Slot, Rejection> Scheduler::ReplaceFirm(const PowerProfile& old_profile,
                                                     Slot old_start, JobId id, const Job& job,
                                                     Slot now, Outlet old_outlet) {
  Timeline& timeline = impl_->plan.timeline();
  detail::OtherStarts& other_starts = impl_->plan.other_starts();
  const Slot other = other_starts.Of(id).value_or(old_start);
  timeline.Remove(old_profile.stages(), old_start, Claim::kDecided, old_outlet);
  other_starts.Release(id);
  auto answer = impl_->FindStart(job, now);
  if (Slot* start = std::get_if<Slot>(&answer)) {
    *start = impl_->Accept(id, job, *start, false);
    impl_->NoteDeparture();
  } else {
    timeline.Add(old_profile.stages(), old_start, Claim::kDecided, old_outlet);
    other_starts.Hold(id, old_profile.stages(), old_start, other, old_outlet);
  }
  return answer;
}

std::variant<Slot, Rejection> Scheduler::ReplaceBestEffort(JobId id, const Job& job, Slot now) {
  std::variant<Slot, Rejection> answer;
  const auto book = [&] { return std::holds_alternative<Slot>(answer = Submit(id, job, now)); };
  if (impl_->best_effort.GiveRoomTo(id, book)) {
    impl_->policy->JobsFreed();
    impl_->NoteFreedRoom();
  }
  return answer;
}

void Scheduler::CancelMovable(JobId id) {
  Plan& plan = impl_->plan;
  GRIDLEVEL_INVARIANT(plan.IsWaiting(id));
  plan.Lift(id);
  impl_->policy->Withdraw(id);
  plan.MarkReported(id);
  plan.SetBooked(id, false);
  plan.other_starts().Release(id);
  impl_->policy->LoadChanged();
  impl_->NoteFreedRoom();
  impl_->NoteDeparture();
}

void Scheduler::CancelFirm(const PowerProfile& profile, Slot start, Outlet outlet) {
  impl_->plan.timeline().Remove(profile.stages(), start, Claim::kDecided, outlet);
  impl_->policy->LoadChanged();
  impl_->NoteFreedRoom();
  impl_->NoteDeparture();
}

void Scheduler::Forget(JobId id) { impl_->policy->Forget(id); }

void Scheduler::BookFixed(JobId id, const Job& job, Slot start) {
  const Slot last_start = std::max(start, impl_->plan.other_starts().Of(id).value_or(start));
  impl_->plan.timeline().Add(job.profile.stages(), start, Claim::kDecided, job.outlet);
  impl_->plan.finder().BeginStep();
  RelieveOverload(impl_->plan, {start, last_start + job.duration()}, kEffortForRequest);
  impl_->policy->LoadChanged();
  impl_->best_effort.NoteMoves();
}

Slot Scheduler::NextDecision() const {
  if (impl_->room_was_freed) return first_open();
  return std::min(impl_->policy->NextDecision(), impl_->best_effort.NextDecision());
}

void Scheduler::CloseSlotsBefore(Slot slot) {
  if (slot <= first_open()) return;
  if (std::exchange(impl_->room_was_freed, false)) {
    RelieveOverload(impl_->plan, {first_open(), kEndOfTime}, kEffortForZone);
    impl_->best_effort.NoteMoves();
  }
  for (Slot next = NextDecision(); next < slot; next = NextDecision()) {
    impl_->plan.OpenFrom(next);
    if (impl_->policy->NextDecision() == next) {
      impl_->policy->Decide();
      impl_->best_effort.NoteMoves();
    }
    if (impl_->best_effort.NextDecision() == next) impl_->best_effort.Decide();
    impl_->plan.OpenFrom(next + Slots(1));
  }
  impl_->plan.OpenFrom(slot);
}

void Scheduler::SkipTo(Slot slot) {
  if (slot <= first_open()) return;
  Plan& plan = impl_->plan;
  for (const Ticket ticket : plan.Waiting()) {
    const PlannedJob& job = plan.job(ticket.id);
    if (!job.undecided || job.start >= slot) continue;
    plan.Lift(ticket.id);
    plan.Settle(ticket.id, job.start);
  }
  plan.OpenFrom(slot);
  impl_->best_effort.ReconsiderAll();
}

void Scheduler::SetGrid(Grid grid) {
  Plan& plan = impl_->plan;
  impl_->TakeGrid(std::move(grid));
  for (const Ticket ticket : plan.Waiting()) {
    const PlannedJob& job = plan.job(ticket.id);
    if (!job.undecided || job.start == job.latest_start() || !plan.MayMove(ticket.id)) continue;
    plan.Lift(ticket.id);
    const auto later = plan.finder().LastFit(plan.stages(ticket.id), job.start, job.latest_start(),
                                             plan.outlet(ticket.id));
    plan.Put(ticket.id, later.value_or(job.start));
  }
  impl_->policy->FollowNewGrid();
  impl_->best_effort.ReconsiderAll();
}

void Scheduler::SetForecast(Grid grid) {
  impl_->TakeGrid(std::move(grid));
  impl_->policy->JobsFreed();
  impl_->best_effort.Reconsider();
}

void Scheduler::SetPaidPeak(Watts peak, Slot end) {
  detail::PaidPeak& paid = impl_->plan.paid_peak();
  if (!paid.applies()) return;
  const double before = paid.watts();
  paid.Correct(peak, end, impl_->plan.timeline());
  if (paid.watts() != before) impl_->policy->JobsFreed();
}

void Scheduler::SetPolicy(const PolicyOptions& policy) {
  impl_->options.policy.delivery_weight = policy.delivery_weight;  // No policy reads it.
  if (policy == impl_->options.policy) return;
  Plan& plan = impl_->plan;
  const std::string memory = SaveMemory();
  impl_->handed_by_earlier_policies = handed_to_g();
  impl_->work_of_earlier_policies += impl_->policy->work();
  impl_->options.policy = policy;
  plan.timeline().ClearExpected();
  impl_->policy = MakePolicy(plan, impl_->options, impl_->references);
  RestoreMemory(memory);
  for (const Ticket ticket : plan.Waiting()) {
    impl_->policy->Add({plan.job(ticket.id), plan.stages(ticket.id), ticket, false, ticket.id});
  }
}

void Scheduler::AdoptPlan(std::span<const Move> plan) {
  for (const auto [id, start] : plan) {
    if (!MayMove(id)) continue;
    impl_->plan.Lift(id);
    impl_->plan.Settle(id, start);
  }
  impl_->policy->LoadChanged();
  impl_->best_effort.Reconsider();
}

Slot Scheduler::FixStart(JobId id) {
  Plan& plan = impl_->plan;
  GRIDLEVEL_INVARIANT(plan.IsWaiting(id));
  const PlannedJob& job = plan.job(id);
  if (job.undecided) plan.SettleCheapest(id, plan.earliest_start(id), job.latest_start());
  plan.MarkReported(id);
  plan.SetBooked(id, false);
  return job.start;
}

void Scheduler::RequireConfirmation(JobId id) {
  GRIDLEVEL_INVARIANT(impl_->plan.IsWaiting(id));
  impl_->plan.RequireConfirmation(id);
}

void Scheduler::SetPresence(std::function<bool(JobId)> is_present) {
  impl_->plan.SetPresence(std::move(is_present));
}

void Scheduler::NoteReturn() {
  impl_->best_effort.NoteReturn();
  if (!impl_->plan.TakeHeldBack()) return;
  impl_->policy->JobsFreed();
  impl_->NoteFreedRoom();
}

void Scheduler::HoldOtherStart(JobId id, const PowerProfile& profile, Slot start, Slot other,
                               Outlet outlet) {
  impl_->plan.other_starts().Hold(id, profile.stages(), start, other, outlet);
}

void Scheduler::ReleaseOtherStart(JobId id) {
  impl_->plan.other_starts().Release(id);
  impl_->policy->JobsFreed();
  impl_->NoteFreedRoom();
}

bool Scheduler::MayMove(JobId id) const {
  return impl_->plan.IsWaiting(id) && impl_->plan.MayMove(id);
}

std::vector<Move> Scheduler::TakeMoves() { return impl_->plan.TakeMoves(); }

bool Scheduler::IsUndecided(JobId id) const {
  return impl_->plan.IsWaiting(id) && impl_->plan.job(id).undecided;
}

std::vector<JobId> Scheduler::TakeDecided() { return impl_->plan.TakeDecided(); }

int64_t Scheduler::handed_to_g() const {
  return impl_->handed_by_earlier_policies + impl_->policy->handed_to_g();
}

int64_t Scheduler::guard_refusals() const { return impl_->policy->guard_refusals(); }

int64_t Scheduler::work() const {
  return impl_->plan.finder().work() + impl_->plan.timeline().work() + impl_->best_effort.work() +
         impl_->work_of_earlier_policies + impl_->policy->work();
}

std::string Scheduler::SaveMemory() const {
  const std::string body = impl_->policy->SaveMemory();
  return body.empty() ? body : MemoryHeader(impl_->options.policy.kind, body) + body;
}

void Scheduler::RestoreMemory(std::string_view memory) {
  const PolicyKind kind = impl_->options.policy.kind;
  const std::string_view body =
      memory.substr(std::min(memory.size(), MemoryHeader(kind, "").size()));
  if (memory.starts_with(MemoryHeader(kind, body))) impl_->policy->RestoreMemory(body);
}

void Scheduler::Restore(JobId id, const Job& job, Slot start, bool undecided) {
  impl_->Book(id, job, job.release, start, undecided ? Claim::kPlaceholder : Claim::kDecided,
              false);
}

detail::BestEffortPlanner& Scheduler::best_effort() { return impl_->best_effort; }

const detail::BestEffortPlanner& Scheduler::best_effort() const { return impl_->best_effort; }
detail::CircuitLoads* Scheduler::circuits() const { return impl_->plan.timeline().circuits(); }

}  // namespace gridlevel
