#include "core/online/adaptive/guard.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gridlevel::detail {
namespace {

// Unused credit fades, so that a good month does not pay for a very bad day.
constexpr double kCreditHalfLifeSeconds = 86'400;

// Where the guard stands aside, changes are made once there are this many more than steps.
constexpr size_t kLeastChanges = 1024;

double PositivePower(double watts, double alpha) {
  return CostModel{.alpha = alpha}.Flatness(std::max(0.0, watts));
}

// The proof's μ and K. Both are 1 up to α = 2.
double YardstickFactor(double alpha) {
  return alpha <= 2 ? 1 : std::pow(alpha / (alpha - 1), alpha - 2);
}
double CreditFactor(double alpha) { return alpha <= 2 ? 1 : std::pow(alpha, alpha - 2); }

// As many runs as fit, back to back in the middle of the window.
SlotRange BlocksOf(const Outline& job) {
  const Slots spare((job.deadline - job.release).value % job.box.duration.value);
  const Slot begin = job.release + Slots(spare.value / 2);
  return {begin, begin + (job.deadline - job.release) - spare};
}

}  // namespace

Guard::Guard(Plan& plan, int64_t slot_seconds)
    : plan_(plan),
      half_life_(kCreditHalfLifeSeconds / static_cast<double>(slot_seconds)),
      yardstick_{{Slot(-kEndOfTime.value), 0}},
      credited_in_(plan.first_open()),
      paused_until_(plan.first_open()) {}

bool Guard::Applies() const {
  const Grid& grid = plan_.grid();
  return grid.objective == Objective::kCost && !plan_.timeline().has_capacity() &&
         grid.base_load == StepSeries<Watts>() && grid.price.steps().empty() &&
         plan_.first_open() >= paused_until_;
}

double Guard::credit() {
  const Slots passed = plan_.first_open() - std::exchange(credited_in_, plan_.first_open());
  if (passed > Slots(0)) credit_ *= std::exp2(-static_cast<double>(passed.value) / half_life_);
  return credit_;
}

void Guard::Admit(const Arrival& job) {
  const SlotRange blocks = BlocksOf(job);
  if (blocks.end <= std::max(blocks.begin, plan_.first_open())) return;
  const double alpha = plan_.grid().cost.alpha;
  const auto power = static_cast<double>(job.box.power.value);
  const auto duration = static_cast<double>(job.box.duration.value);
  const double spread =
      YardstickFactor(alpha) * power * duration / static_cast<double>(blocks.length().value);
  // One that was restored has been paid for. One that is firm at once is its own only block.
  if (!job.is_new || !job.ticket || !Applies()) return AddLater(blocks, spread);
  CatchUp();
  const double placed = -Growth(job.stages, plan_.job(job.id).start, -1);
  const double covered = -Growth(blocks, -spread);
  const double brought =
      AddToYardstick(blocks, spread) + CreditFactor(alpha) * duration * PositivePower(power, alpha);
  credit_ = credit() + brought + covered - placed;
  if (credit_ < 0 && job.latest_start() > job.release) MoveToBlock(job.id, blocks);
  credit_ = std::max(credit_, 0.0);  // Only rounding is left.
}

void Guard::MoveToBlock(JobId id, SlotRange blocks) {
  const Stages stages = plan_.stages(id);
  const Slots length = plan_.job(id).box.duration;
  Slot best = plan_.job(id).start;
  plan_.Lift(id);
  double least = Growth(stages, best, 1);
  const double allowed = credit_ + least;
  for (Slot start = blocks.begin; start < blocks.end && least > allowed;) {
    if (const double growth = Growth(stages, start, 1); growth < least) {
      least = growth;
      best = start;
    }
    // Blocks between two changes are all alike.
    const size_t next_step = StepAt(start) + 1;
    const Slot change =
        std::min({blocks.end, plan_.timeline().NextChange(start), yardstick_[next_step].begin});
    start += Slots(std::max<int64_t>(1, (change - start).value / length.value) * length.value);
  }
  refusals_ += int{best != plan_.job(id).start};
  credit_ = allowed - least;
  plan_.Put(id, best);
}

bool Guard::Allows(std::span<const Move> undo) {
  if (!Applies()) return true;
  CatchUp();
  // What the load would be without the moves, as its changes.
  std::vector<std::pair<Slot, int64_t>> changes;
  for (const auto [id, old_start] : undo) {
    for (auto [slot, sign] : {std::pair(old_start, 1), std::pair(plan_.job(id).start, -1)}) {
      for (const Stage& stage : plan_.stages(id)) {
        changes.emplace_back(slot, sign * stage.power.value);
        changes.emplace_back(slot += stage.duration, -sign * stage.power.value);
      }
    }
  }
  std::ranges::sort(changes);
  double left = credit();
  int64_t watts = 0;
  for (size_t i = 0; i + 1 < changes.size(); ++i) {
    watts += changes[i].second;
    if (watts != 0)
      left += Growth({changes[i].first, changes[i + 1].first}, static_cast<double>(watts));
  }
  if (left >= 0) credit_ = left;
  refusals_ += int{left < 0};
  return left >= 0;
}

double Guard::Growth(Stages stages, Slot start, int sign) {
  double growth = 0;
  for (const Stage& stage : stages) {
    growth +=
        Growth({start, start + stage.duration}, static_cast<double>(sign * stage.power.value));
    start += stage.duration;
  }
  return growth;
}

double Guard::Growth(SlotRange range, double watts) {
  if (range.end <= range.begin) return 0;
  const double alpha = plan_.grid().cost.alpha;
  const std::span<const Run> runs = plan_.timeline().View(range);
  size_t run = 0;
  size_t step = StepAt(range.begin);
  double growth = 0;
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot run_end = run + 1 < runs.size() ? runs[run + 1].begin : range.end;
    const Slot step_end = step + 1 < yardstick_.size() ? yardstick_[step + 1].begin : range.end;
    const Slot end = std::min(run_end, step_end);
    const double excess = runs[run].load - yardstick_[step].watts;
    growth += static_cast<double>((end - slot).value) *
              (PositivePower(excess + watts, alpha) - PositivePower(excess, alpha));
    run += size_t{end == run_end};
    ++work_;
    step += size_t{end == step_end};
    slot = end;
  }
  return growth;
}

void Guard::AddLater(SlotRange range, double watts) {
  changes_.insert(changes_.end(), {{range.begin, watts}, {range.end, -watts}});
  if (changes_.size() > yardstick_.size() + kLeastChanges) CatchUp();
}

void Guard::CatchUp() {
  if (changes_.empty()) return;
  std::ranges::stable_sort(changes_, {}, &Step::begin);
  std::vector<Step> steps;
  auto step = yardstick_.begin();
  auto change = changes_.begin();
  double before = 0;
  double added = 0;
  while (step != yardstick_.end() || change != changes_.end()) {
    const Slot slot = std::min(step != yardstick_.end() ? step->begin : kEndOfTime,
                               change != changes_.end() ? change->begin : kEndOfTime);
    if (step != yardstick_.end() && step->begin == slot) before = (step++)->watts;
    for (; change != changes_.end() && change->begin == slot; ++change) added += change->watts;
    if (change == changes_.end()) added = 0;  // But for rounding, it is.
    if (slot <= plan_.first_open()) steps.clear();
    steps.push_back({slot, before + added});
  }
  work_ += std::ssize(steps);
  yardstick_ = std::move(steps);
  changes_.clear();
}

double Guard::AddToYardstick(SlotRange range, double watts) {
  if (const size_t past = StepAt(plan_.first_open()); 2 * past > yardstick_.size())
    yardstick_.erase(yardstick_.begin(), yardstick_.begin() + static_cast<ptrdiff_t>(past));
  const double alpha = plan_.grid().cost.alpha;
  const size_t first = SplitAt(range.begin);
  const size_t end = SplitAt(range.end);
  work_ += static_cast<int64_t>(end - first);
  double growth = 0;
  for (size_t i = first; i < end; ++i) {
    const double before = std::exchange(yardstick_[i].watts, yardstick_[i].watts + watts);
    growth += static_cast<double>((yardstick_[i + 1].begin - yardstick_[i].begin).value) *
              (PositivePower(before + watts, alpha) - PositivePower(before, alpha));
  }
  return growth;
}

size_t Guard::StepAt(Slot slot) const {
  return static_cast<size_t>(std::ranges::upper_bound(yardstick_, slot, {}, &Step::begin) -
                             yardstick_.begin()) -
         1;
}

size_t Guard::SplitAt(Slot slot) {
  const size_t step = StepAt(slot);
  if (yardstick_[step].begin == slot) return step;
  yardstick_.insert(yardstick_.begin() + static_cast<ptrdiff_t>(step) + 1,
                    {slot, yardstick_[step].watts});
  return step + 1;
}

}  // namespace gridlevel::detail
