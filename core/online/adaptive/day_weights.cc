#include "core/online/adaptive/day_weights.h"

#include <algorithm>
#include <cmath>

namespace gridlevel {

namespace {

constexpr double kDailyDecay = 0.9;
constexpr double kSameWeekdayBonus = 3;
// Days of the week whose usual energies differ by this share of their sum count a quarter.
constexpr double kWeekdayTolerance = 0.2;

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
  for (int days = 1; days <= kDays; ++days) likeness_[days] /= std::pow(0.05 + Mismatch(days), 3);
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
  const int64_t step = Bins(2);
  for (int64_t end = end_; end > end_ - Bins(24); end -= step) {
    const Weights shares = Shares(end - 1 - step / 2);
    if (shares == Weights{}) continue;
    double expected = 0;
    for (int days = 1; days <= kDays; ++days) {
      expected += shares[days] * Energy(Earlier(end, days), step);
    }
    const double came = Energy(end, step);
    recently_came += Fade(end_ - end, 4) * came;
    recently_due += Fade(end_ - end, 4) * expected;
    due += expected;
    borne_out += std::min(expected, 2 * came + 5 * grain_);  // Less is chance.
  }
  // Both factors stay near 1 until the evidence outweighs this.
  const double days_known = std::max(1.0, static_cast<double>(end_ - begin_) / bins_per_day_);
  const double prior = 0.1 * energy_before_.back() / days_known + 8 * grain_;
  busyness_ = std::sqrt(std::min(2.0, (recently_came + prior) / (recently_due + prior)));
  trust_ = std::pow((borne_out + prior) / (due + prior), 3);
}

// A chi-squared distance between the last 24 hours and those `days` earlier, from 0 to 1.
double DayWeights::Mismatch(int days) const {
  double distance = 2 * grain_;
  double total = 4 * grain_;
  const int64_t step = Bins(4);
  for (int64_t end = end_; end > end_ - Bins(24) && Earlier(end, days) > begin_; end -= step) {
    const double now = Energy(end, step);
    const double then = Energy(Earlier(end, days), step);
    const double fade = Fade(end_ - end, 8);
    distance += fade * Squared(now - then) / (now + then + grain_);
    total += fade * (now + then);
  }
  return distance / total;
}

// Within 4 hours of this time of the week, on average. Negative if that has not been seen.
double DayWeights::UsualEnergyAround(int64_t bin) const {
  const int64_t reach = Bins(4);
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
    const double gap = usual < 0 || other < 0 ? 0 : (usual - other) / (usual + other + 2 * grain_);
    kinship[days] = 1 / Squared(1 + Squared(gap / kWeekdayTolerance));
  }
  Weights shares{};
  double sum = 0;
  for (int days = 1; days <= kDays; ++days) {
    const int64_t source = Earlier(bin, days);
    if (source < begin_ || source >= end_ - 1) continue;
    sum += shares[days] = likeness_[days] * kinship[days % 7];
  }
  for (double& share : shares) share = sum > 0 ? share / sum : 0;
  return shares;
}

DayWeights::Weights DayWeights::For(int64_t bin) const {
  Weights weights = Shares(bin);
  const double scale = trust_ * (1 + (busyness_ - 1) * Fade(bin - end_, 6));
  for (double& weight : weights) weight *= scale;
  return weights;
}

}  // namespace gridlevel
