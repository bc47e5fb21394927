#include "core/online/best_effort/habits.h"

#include <cmath>
#include <utility>
#include <vector>

namespace gridlevel::detail {
namespace {

// Before it has seen any, a zone expects a third of its loads to finish early and a third to leave
// early, at any time alike. That is cautious, and an exact site soon outweighs it.
constexpr double kPriorUseHazard = 0.025;
constexpr double kPriorStayHazard = 0.025;
constexpr double kPriorLoads = 8;
// Habits change with the seasons, so a zone goes by about its last 500 loads,
constexpr double kZoneFading = 0.998;
// and a meter by its last 20.
constexpr double kMeterFading = 0.95;
// A meter's factor begins as if it had had this many ends, just as expected,
constexpr double kPriorMeterEnds = 0.5;
// and a size's this many.
constexpr double kPriorSizeEnds = 4;
// A meter's factor for what it uses counts to this power. At 1, overstating would still pay a
// little, since a factor cannot undo all of it.
constexpr double kWeightOfCandour = 2;
// About what a busy charger sees. More would let one meter rewrite the whole zone's habits.
constexpr int kLessonsPerMeterAndDay = 6;
// Counts are saved in such parts of one.
constexpr double kSavedParts = 4096;
constexpr int64_t kMostSavedParts = int64_t{1} << 28;

void AppendCount(std::string& bytes, float count) {
  AppendNumber(bytes, std::min<int64_t>(kMostSavedParts, std::llround(count * kSavedParts)));
}

float NextCount(MemoryReader& reader) {
  return static_cast<float>(static_cast<double>(reader.Next(0, kMostSavedParts)) / kSavedParts);
}

}  // namespace

double Survival::Mean() const {
  double sum = 0;
  for (int step = 0; step < kShareSteps; ++step) sum += at_step[step] + at_step[step + 1];
  return sum / 2 / kShareSteps;
}

double Habits::Record::Factor(double prior_ends) const {
  return (ends + prior_ends) / (expected + prior_ends);
}

void Habits::Record::Add(bool ended, double expected_ends, double fading) {
  ends = static_cast<float>(fading * ends + (ended ? 1 : 0));
  expected = static_cast<float>(fading * expected + expected_ends);
}

void Habits::Record::Save(std::string& bytes) const {
  AppendCount(bytes, ends);
  AppendCount(bytes, expected);
}

void Habits::Record::Restore(MemoryReader& reader) {
  ends = NextCount(reader);
  expected = NextCount(reader);
}

// Two sizes to each doubling, from one hour on.
int Habits::Hazards::SizeOf(double hours) {
  return std::min(kSizes - 1, static_cast<int>(2 * std::log2(std::max(1.0, hours))));
}

double Habits::Hazards::In(int step) const {
  return (ends[step] + prior * kPriorLoads) / (loads[step] + kPriorLoads);
}

Survival Habits::Hazards::For(double hours, double meter_factor) const {
  const double factor = by_size[SizeOf(hours)].Factor(kPriorSizeEnds) * meter_factor;
  Survival survival;
  double hazard = 0;
  for (int step = 0; step <= kShareSteps; ++step) {
    survival.at_step[step] = static_cast<float>(std::exp(-hazard * factor));
    if (step < kShareSteps) hazard += In(step);
  }
  return survival;
}

double Habits::Hazards::ExpectedEnds(Observation seen) const {
  double expected = 0;
  for (int step = 0; step < kShareSteps; ++step) expected += seen.PartOf(step) * In(step);
  return expected;
}

void Habits::Hazards::Rate(Observation seen, double hours, Record& meter) const {
  const double factor = by_size[SizeOf(hours)].Factor(kPriorSizeEnds);
  meter.Add(seen.ended_early(), factor * ExpectedEnds(seen), kMeterFading);
}

void Habits::Hazards::Learn(Observation seen, double hours) {
  by_size[SizeOf(hours)].Add(seen.ended_early(), ExpectedEnds(seen), kZoneFading);
  const int last_step = static_cast<int>(std::clamp(seen.share, 0.0, 1.0) * kShareSteps);
  for (int step = 0; step < kShareSteps; ++step) {
    const bool ended_here = seen.ended_early() && step == last_step;
    loads[step] = static_cast<float>(kZoneFading * loads[step] + seen.PartOf(step));
    ends[step] = static_cast<float>(kZoneFading * ends[step] + (ended_here ? 1 : 0));
  }
}

Habits::Habits() : use_{kPriorUseHazard}, stay_{kPriorStayHazard} {}

Habits::Expectation Habits::Of(const Statement& stated) const {
  const auto found = meters_.find(stated.meter);
  const Meter known = found == meters_.end() ? Meter() : found->second;
  const double use_factor = std::pow(known.use.Factor(kPriorMeterEnds), kWeightOfCandour);
  return {use_.For(stated.usable_hours, use_factor),
          stay_.For(stated.window_hours, known.stay.Factor(kPriorMeterEnds))};
}

void Habits::Learn(const Statement& stated, int64_t day, Observation use, Observation stay) {
  Meter& known = meters_[stated.meter];
  use_.Rate(use, stated.usable_hours, known.use);
  stay_.Rate(stay, stated.window_hours, known.stay);
  if (std::exchange(known.day, day) != day) known.lessons_that_day = 0;
  if (known.lessons_that_day < kLessonsPerMeterAndDay) {
    ++known.lessons_that_day;
    use_.Learn(use, stated.usable_hours);
    stay_.Learn(stay, stated.window_hours);
  }
  known.last_seen = ++seen_;
  if (meters_.size() > kMaxMeters) ForgetOldMeters();
}

// An eighth at a time, so that it is seldom needed.
void Habits::ForgetOldMeters() {
  std::vector<int64_t> times;
  times.reserve(meters_.size());
  for (const auto& [key, meter] : meters_) times.push_back(meter.last_seen);
  const auto last_old = times.begin() + kMaxMeters / 8;
  std::ranges::nth_element(times, last_old);
  std::erase_if(meters_, [&](const auto& entry) { return entry.second.last_seen <= *last_old; });
}

std::string Habits::Save() const {
  std::string bytes;
  for (const Hazards* hazards : {&use_, &stay_}) {
    for (const float count : hazards->ends) AppendCount(bytes, count);
    for (const float count : hazards->loads) AppendCount(bytes, count);
    for (const Record& record : hazards->by_size) record.Save(bytes);
  }
  AppendNumber(bytes, seen_);
  AppendNumber(bytes, meters_.size());
  for (const auto& [key, meter] : meters_) {
    AppendNumber(bytes, key);
    AppendNumber(bytes, seen_ - meter.last_seen);
    meter.use.Save(bytes);
    meter.stay.Save(bytes);
  }
  return bytes;
}

void Habits::Restore(MemoryReader& reader) {
  Habits read;
  for (Hazards* hazards : {&read.use_, &read.stay_}) {
    for (float& count : hazards->ends) count = NextCount(reader);
    for (float& count : hazards->loads) count = NextCount(reader);
    for (Record& record : hazards->by_size) record.Restore(reader);
  }
  read.seen_ = reader.Next(0, INT64_MAX / 2);
  for (int64_t left = reader.Next(0, kMaxMeters); left > 0; --left) {
    Meter& meter = read.meters_[reader.Next(INT64_MIN, INT64_MAX)];
    meter.last_seen = read.seen_ - reader.Next(0, read.seen_);
    meter.use.Restore(reader);
    meter.stay.Restore(reader);
  }
  if (reader.ok()) *this = std::move(read);
}

}  // namespace gridlevel::detail
