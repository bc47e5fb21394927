#include "core/online/adaptive/forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/rounding.h"

namespace gridlevel {

namespace {

// Arrivals are no more regular than this, and shorter bins would only enlarge the history.
constexpr int64_t kBinSeconds = 900;
constexpr double kDaySeconds = 86'400;
// The second round lets the stand-ins answer the real jobs' moves.
constexpr int kRounds = 2;
// A weekend without requests is no sign that the zone has gone quiet.
constexpr double kPatientDays = 2;

}  // namespace

ForecastPolicy::ForecastPolicy(Plan& plan, int64_t slot_seconds)
    : ReplanPolicy(plan, slot_seconds),
      bin_length_((kBinSeconds + slot_seconds - 1) / slot_seconds),
      bins_per_day_(kDaySeconds / static_cast<double>(bin_length_.value * slot_seconds)),
      history_(std::llround(DayWeights::kDays * bins_per_day_) + 1),
      stand_ins_(bin_length_, bins_per_day_),
      pacer_(plan, bin_length_) {}

int64_t ForecastPolicy::PresentBin() const {
  return FloorDivide(plan_.first_open().value, bin_length_.value);
}

void ForecastPolicy::Learn(const Arrival& job) {
  const auto bins = [&](Slots length) {
    return static_cast<float>(length.value) / static_cast<float>(bin_length_.value);
  };
  float energy = 0;
  for (const Stage& stage : job.stages) {
    energy += bins(stage.duration) * static_cast<float>(stage.power.value);
  }
  const Demand demand = {.lead = bins(std::max(Slots(0), job.release - plan_.first_open())),
                         .window = bins(job.deadline - job.release),
                         .duration = bins(job.box.duration),
                         .energy = energy};
  history_.Add(PresentBin(), demand);
  if (job.id >= lessons_.size()) lessons_.resize(job.id + 1);
  lessons_[job.id] = {history_.last_request(), job.box.power, demand};
}

void ForecastPolicy::Unlearn(const Outliers::Request& outlier) {
  // By now its id may be another job's.
  if (outlier.id < lessons_.size() && lessons_[outlier.id].power == outlier.job.box.power) {
    TakeBack(lessons_[outlier.id]);
  }
}

void ForecastPolicy::Forget(JobId id) {
  ReplanPolicy::Forget(id);
  if (id < lessons_.size()) TakeBack(lessons_[id]);
}

void ForecastPolicy::TakeBack(Lesson& lesson) {
  if (std::exchange(lesson.power, Watts(0)) == Watts(0)) return;
  history_.Remove(lesson.bin, lesson.demand);
  stand_ins_.DropRepeatsOf(lesson.bin);
}

void ForecastPolicy::RestoreMemory(std::string_view memory) {
  MemoryReader reader(memory);
  recent_peak_.Restore(reader);
  history_.Restore(reader, PresentBin());
}

bool ForecastPolicy::ForecastMatters() {
  Slot last_deadline = plan_.first_open();
  for (const Ticket ticket : plan_.Waiting()) {
    last_deadline = std::max(last_deadline, plan_.job(ticket.id).deadline);
  }
  return plan_.timeline().first_expected() < last_deadline;
}

bool ForecastPolicy::RenewStandIns() {
  const int64_t now = PresentBin();
  if (std::exchange(renewed_in_, now) == now) return false;
  history_.AdvanceTo(now);
  stand_ins_.Update(history_, now);
  return true;
}

void ForecastPolicy::Foresee() {
  if (RenewStandIns()) stand_ins_.Level(plan_.timeline());
}

void ForecastPolicy::UsePastPeak(double watts) {
  // With nothing to come, the plan is better than any rule for the order of starts.
  if (!ForecastMatters()) return ReplanPolicy::UsePastPeak(watts);
  if (std::exchange(paced_in_, renewed_in_) != renewed_in_) pacer_.Expect(stand_ins_.Forced());
  pacer_.Pace(watts);
}

void ForecastPolicy::Replan() {
  const int64_t now = PresentBin();
  if (!RenewStandIns()) {
    MoveSingly();
  } else {
    for (int round = 0; round < kRounds; ++round) {
      stand_ins_.Level(plan_.timeline());
      const bool matters = ForecastMatters();
      MoveSingly();
      if (!matters) break;
      MoveInGroups();
    }
  }
  Slot next_start = kEndOfTime;
  for (const Ticket ticket : plan_.Waiting()) {
    const Slot start = plan_.job(ticket.id).start;
    if (start > plan_.first_open()) next_start = std::min(next_start, start);
  }
  if (history_.empty() || next_start == kEndOfTime) return;
  // Once a zone has been silent for days, there is less and less to learn from another bin.
  const int64_t silence =
      now - history_.last_request() - std::llround(kPatientDays * bins_per_day_);
  const int64_t next_bin =
      std::min(now + silence / 2, FloorDivide(next_start.value, bin_length_.value));
  DecideBy(Slot(std::max(now + 1, next_bin) * bin_length_.value));
}

}  // namespace gridlevel
