#include "core/online/adaptive/day_weights.h"

#include <algorithm>
#include <cmath>

namespace gridlevel {

namespace {

// These were fitted together on the traces of docs/policies.md, one set for all. Each comment says
// what the number stands for. A grain is the energy of a typical demand.

// Which days are alike.
constexpr double kDailyDecay = 0.9;      // Habits drift: a day counts this share of the next one.
constexpr double kSameWeekdayBonus = 3;  // Most habits are weekly.
// Days of the week whose usual energies differ by this share of their sum count a quarter.
constexpr double kWeekdayTolerance = 0.2;
constexpr double kWeekdayReachHours = 4;   // Those energies are taken this far to each side.
constexpr double kWeekdayPriorGrains = 2;  // So that two nearly empty days are alike.

// Which days began as today has.
constexpr double kMismatchStepHours = 4;  // Wide enough that a late arrival is no mismatch.
constexpr double kMismatchFadeHours = 8;  // The last hours say most about the next.
// With nothing to compare, a day is half a mismatch.
constexpr double kPriorDistanceGrains = 2;
constexpr double kPriorTotalGrains = 4;
constexpr double kLeastMismatch = 0.05;  // So that a perfect match does not take all the weight.
constexpr double kMismatchPower = 3;     // How sharply the best matches are preferred.

// How busy today is.
constexpr double kComparisonStepHours = 2;  // Arrivals and expectations are compared in such steps.
constexpr double kRecentFadeHours = 4;      // How far back "today" reaches,
constexpr double kBusynessFadeHours = 6;    // and how far ahead it is believed.
constexpr double kMostBusyness = 2;         // A burst is not expected to go on in full.

// Whether expected requests come at all. An expectation counts as borne out unless it passes this
// many times what came, plus some grains: less is chance.
constexpr double kChanceFactor = 2;
constexpr double kChanceGrains = 5;
constexpr double kTrustPower = 3;  // How sharply trust falls with the share that failed to come.

// Busyness and trust stay near 1 until the evidence outweighs this much.
constexpr double kPriorShareOfDay = 0.1;
constexpr double kPriorGrains = 8;

double Squared(double x) { return x * x; }

}  // namespace

DayWeights::DayWeights(const DemandHistory& history, double bins_per_day)
    : bins_per_day_(bins_per_day),
      begin_(history.begin()),
      end_(history.end()),
      energy_before_(1, 0) {
  for (int days = 0; days <= kDays; ++days) shifts_[days] = std::llround(days * bins_per_day);
  energy_before_.reserve(end_ - begin_ + 1);
  double sum = 0;
  double squares = 0;
  for (int64_t bin = begin_; bin < end_; ++bin) {
    for (const Demand& demand : history.At(bin)) {
      sum += demand.energy;
      squares += Squared(demand.energy);
    }
    energy_before_.push_back(sum);
  }
  grain_ = sum > 0 ? squares / sum : 1;

  for (int days = 1; days <= kDays; ++days) {
    likeness_[days] = std::pow(kDailyDecay, days) * (days % 7 == 0 ? kSameWeekdayBonus : 1);
  }
  // Before today's own course enters the weights, or it would be compared with itself.
  CompareWithToday();
  for (int days = 1; days <= kDays; ++days) {
    likeness_[days] /= std::pow(kLeastMismatch + Mismatch(days), kMismatchPower);
  }
}

int64_t DayWeights::Bins(double hours) const {
  return std::max<int64_t>(1, std::llround(hours / 24 * bins_per_day_));
}

double DayWeights::Fade(int64_t bins, double hours) const {
  return std::exp(-static_cast<double>(bins) / (hours / 24 * bins_per_day_));
}

double DayWeights::Energy(int64_t end, int64_t length) const {
  const auto before = [&](int64_t bin) {
    return energy_before_[std::clamp(bin, begin_, end_) - begin_];
  };
  return before(end) - before(end - length);
}

void DayWeights::CompareWithToday() {
  double recently_came = 0;
  double recently_due = 0;
  double due = 0;
  double borne_out = 0;
  const int64_t step = Bins(kComparisonStepHours);
  for (int64_t end = end_; end > end_ - Bins(24); end -= step) {
    const Weights shares = Shares(end - 1 - step / 2);
    if (shares == Weights{}) continue;
    double expected = 0;
    for (int days = 1; days <= kDays; ++days) {
      expected += shares[days] * Energy(Earlier(end, days), step);
    }
    const double came = Energy(end, step);
    recently_came += Fade(end_ - end, kRecentFadeHours) * came;
    recently_due += Fade(end_ - end, kRecentFadeHours) * expected;
    due += expected;
    borne_out += std::min(expected, kChanceFactor * came + kChanceGrains * grain_);
  }
  const double days_known = std::max(1.0, static_cast<double>(end_ - begin_) / bins_per_day_);
  const double prior =
      kPriorShareOfDay * energy_before_.back() / days_known + kPriorGrains * grain_;
  busyness_ = std::sqrt(std::min(kMostBusyness, (recently_came + prior) / (recently_due + prior)));
  trust_ = std::pow((borne_out + prior) / (due + prior), kTrustPower);
}

// A chi-squared distance between the last 24 hours and those `days` earlier, from 0 to 1.
double DayWeights::Mismatch(int days) const {
  double distance = kPriorDistanceGrains * grain_;
  double total = kPriorTotalGrains * grain_;
  const int64_t step = Bins(kMismatchStepHours);
  for (int64_t end = end_; end > end_ - Bins(24) && Earlier(end, days) > begin_; end -= step) {
    const double now = Energy(end, step);
    const double then = Energy(Earlier(end, days), step);
    const double fade = Fade(end_ - end, kMismatchFadeHours);
    distance += fade * Squared(now - then) / (now + then + grain_);
    total += fade * (now + then);
  }
  return distance / total;
}

// Around this time of the week, on average. Negative if that has not been seen.
double DayWeights::UsualEnergyAround(int64_t bin) const {
  const int64_t reach = Bins(kWeekdayReachHours);
  double energy = 0;
  int64_t seen = 0;
  for (int days = -kDays; days <= kDays; days += 7) {
    const int64_t centre = days < 0 ? bin + shifts_[-days] : Earlier(bin, days);
    const int64_t end = std::min(end_, centre + reach);
    const int64_t length = end - std::max(begin_, centre - reach + 1);
    if (length <= 0) continue;
    energy += Energy(end, length);
    seen += length;
  }
  return seen < reach ? -1 : energy * static_cast<double>(2 * reach) / static_cast<double>(seen);
}

DayWeights::Weights DayWeights::Shares(int64_t bin) const {
  std::array<double, 7> kinship{};
  const double usual = UsualEnergyAround(bin);
  for (int days = 0; days < 7; ++days) {
    const double other = UsualEnergyAround(Earlier(bin, days));
    const double gap = usual < 0 || other < 0
                           ? 0
                           : (usual - other) / (usual + other + kWeekdayPriorGrains * grain_);
    kinship[days] = 1 / Squared(1 + Squared(gap / kWeekdayTolerance));
  }
  Weights shares{};
  double sum = 0;
  for (int days = 1; days <= kDays; ++days) {
    const int64_t source = Earlier(bin, days);
    if (source < begin_ || source >= end_ - 1) continue;
    shares[days] = likeness_[days] * kinship[days % 7];
    sum += shares[days];
  }
  for (double& share : shares) share = sum > 0 ? share / sum : 0;
  return shares;
}

DayWeights::Weights DayWeights::For(int64_t bin) const {
  Weights weights = Shares(bin);
  const double scale = trust_ * (1 + (busyness_ - 1) * Fade(bin - end_, kBusynessFadeHours));
  for (double& weight : weights) weight *= scale;
  return weights;
}

}  // namespace gridlevel
