#include "core/online/adaptive/stand_ins.h"

#include <algorithm>
#include <cmath>

namespace gridlevel {

namespace {

// A job that waits a day still runs into what arrives in the hours after that.
constexpr double kHorizonDays = 1.25;
// Where slots are long, so are windows: the horizon has this many bins, up to a week.
constexpr double kLeastHorizonBins = 24;
constexpr double kMostHorizonDays = 7;
// On the first day the last hour's arrivals are expected to go on. A burst that has just begun is
// soon over, so they fade over this many times the mean age of what has come.
constexpr double kTrendPerAge = 1.5;
// With this many requests seen, that trend is half believed.
constexpr double kRequestsForHalfTrust = 30;
// From one bin to the next little changes, so each round moves only one stand-in in so many.
constexpr size_t kTurns = 4;
// Keeps a price's load finite where flatness costs nothing.
constexpr double kLeastFlatnessWeight = 1e-3;
// Less is rounding, and would only break ties at random.
constexpr double kLeastExpectedWatts = 1e-3;

size_t HorizonBins(double bins_per_day) {
  const double least = std::min(kLeastHorizonBins, kMostHorizonDays * bins_per_day);
  return std::llround(std::max(kHorizonDays * bins_per_day, least));
}

// The load that repels as hard as a price of 1. A fluid levels out in the same way for every α, so
// this takes α = 2, where the load L adds 2 · flatness_weight · L to the cost of a watt.
double WattsPerPrice(CostModel cost) {
  cost.alpha = 2;
  return cost.PriceFactor() / 2 / std::max(kLeastFlatnessWeight, cost.flatness_weight);
}

// In bins, weighted by energy.
double MeanAge(const DemandHistory& history) {
  double energy = 0;
  double aged = 0;
  for (int64_t bin = history.begin(); bin < history.end(); ++bin) {
    for (const Demand& demand : history.At(bin)) {
      energy += demand.energy;
      aged += demand.energy * (static_cast<double>(history.end() - bin) - 0.5);
    }
  }
  return energy > 0 ? aged / energy : 1;
}

// From 0 to 1. Requests that came all at once are no trend, however many they are.
double TrustInTrend(const DemandHistory& history, int64_t bins_per_hour) {
  const int64_t bins = std::max<int64_t>(2, bins_per_hour);
  const int64_t present = history.end() - 1;
  int busy = 0;
  for (int64_t bin = std::max(history.begin(), present - bins); bin < present; ++bin)
    busy += int{!history.At(bin).empty()};
  const auto seen = static_cast<double>(history.requests());
  return std::max(0, busy - 1) / static_cast<double>(bins - 1) * seen /
         (seen + kRequestsForHalfTrust);
}

}  // namespace

StandIns::StandIns(Slots bin_length, double bins_per_day)
    : bin_length_(bin_length), bins_per_day_(bins_per_day), horizon_(HorizonBins(bins_per_day)) {}

void StandIns::Update(const DemandHistory& history, int64_t now) {
  for (; first_bin_ <= now && !by_arrival_.empty(); ++first_bin_) by_arrival_.pop_front();
  first_bin_ = now + 1;
  expected_.clear();
  if (history.empty()) return by_arrival_.clear();
  const DayWeights days(history, bins_per_day_);
  const bool is_first_day = days.Earlier(first_bin_, 1) < history.begin();
  if (is_first_day) trend_ = {TrustInTrend(history, days.Bins(1)), kTrendPerAge * MeanAge(history)};
  by_arrival_.resize(horizon_);
  for (size_t ahead = 0; ahead < horizon_; ++ahead) UpdateBin(history, days, ahead);
  for (size_t i = 1; i < expected_.size(); ++i) expected_[i] += expected_[i - 1];
}

void StandIns::DropRepeatsOf(int64_t source) {
  for (int days = 1; days <= DayWeights::kDays; ++days) {
    const int64_t ahead = source + std::llround(days * bins_per_day_) - first_bin_;
    if (ahead >= 0 && ahead < std::ssize(by_arrival_)) by_arrival_[ahead].clear();
  }
}

// Enters the bin's load in `expected_` as differences.
void StandIns::UpdateBin(const DemandHistory& history, const DayWeights& days, size_t ahead) {
  std::vector<StandIn>& stand_ins = by_arrival_[ahead];
  const auto repeat = [&](int64_t source, int days_back) {
    for (const Demand& demand : history.At(source)) {
      const int lead = std::lround(demand.lead);
      const int duration = std::lround(demand.duration);
      const int slack = std::max<int>(0, std::lround(demand.window) - duration);
      stand_ins.push_back(
          {days_back, lead, lead + slack, duration, demand.energy / static_cast<float>(duration)});
    }
  };
  std::erase_if(stand_ins, [](const StandIn& stand_in) { return stand_in.days_back == 0; });
  const int64_t bin = first_bin_ + ahead;
  DayWeights::Weights weights = days.For(bin);
  const int newest = stand_ins.empty() ? DayWeights::kDays + 1 : stand_ins.back().days_back;
  for (int days_back = newest - 1; days_back > 0; --days_back) {
    if (weights[days_back] > 0) repeat(days.Earlier(bin, days_back), days_back);
  }
  // This time of day has never been seen, so the last hour is the only guide.
  if (days.Earlier(bin, 1) < history.begin()) {
    const int64_t source = history.end() - 2 - ahead % days.Bins(1);
    weights[0] = trend_.trust * std::exp(-static_cast<double>(ahead + 1) / trend_.bins);
    if (source >= history.begin()) repeat(source, 0);
  }

  for (StandIn& stand_in : stand_ins) {
    stand_in.power = stand_in.full_power * static_cast<float>(weights[stand_in.days_back]);
    expected_.resize(std::max(expected_.size(), ahead + stand_in.last + stand_in.duration + 1));
    if (stand_in.start < 0) continue;
    expected_[ahead + stand_in.start] += stand_in.power;
    expected_[ahead + stand_in.start + stand_in.duration] -= stand_in.power;
  }
}

detail::ForcedLoad StandIns::Forced() const {
  detail::ForcedLoad forced;
  for (size_t ahead = 0; ahead < by_arrival_.size(); ++ahead) {
    const auto arrival = static_cast<double>(ahead + 1);
    for (const StandIn& stand_in : by_arrival_[ahead]) {
      forced.Add(arrival + stand_in.first, arrival + stand_in.last, stand_in.duration,
                 stand_in.power);
    }
  }
  return forced;
}

void StandIns::Place(StandIn& stand_in, double* level) {
  const auto add = [&](double power) {
    for (int i = 0; i < stand_in.duration; ++i) level[stand_in.start + i] += power;
  };
  if (stand_in.start >= 0) add(-stand_in.power);
  double change = 0;
  double least = 0;
  int best = stand_in.first;
  for (int start = stand_in.first; start < stand_in.last; ++start) {
    change += level[start + stand_in.duration] - level[start];
    best = change < least ? start + 1 : best;
    least = std::min(least, change);
  }
  stand_in.start = best;
  add(stand_in.power);
}

void StandIns::Level(Timeline& timeline) {
  const auto slots_of = [&](size_t i) {
    const Slot begin((first_bin_ + static_cast<int64_t>(i)) * bin_length_.value);
    return SlotRange{begin, begin + bin_length_};
  };
  const double watts_per_price = WattsPerPrice(timeline.grid().cost);
  std::vector<double> known(expected_.size());
  std::vector<double> level(expected_.size());
  for (size_t i = 0; i < known.size(); ++i) {
    const Slot middle = slots_of(i).begin + Slots(bin_length_.value / 2);
    const Run& run = timeline.View({middle, middle + Slots(1)}).front();
    known[i] = run.load + watts_per_price * run.price;
    level[i] = known[i] + expected_[i];
  }
  // A controller decides even before its first request, and a simulation does not.
  if (!by_arrival_.empty()) ++round_;
  for (size_t ahead = 0; ahead < by_arrival_.size(); ++ahead) {
    size_t turn = round_ + first_bin_ + ahead;
    for (StandIn& stand_in : by_arrival_[ahead]) {
      if (++turn % kTurns == 0 || stand_in.start < 0) Place(stand_in, level.data() + ahead);
    }
  }
  timeline.ClearExpected();
  for (size_t i = 0; i < known.size(); ++i) {
    expected_[i] = level[i] - known[i];
    if (expected_[i] > kLeastExpectedWatts) timeline.SetExpected(slots_of(i), expected_[i]);
  }
}

}  // namespace gridlevel
