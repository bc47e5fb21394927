#include "core/online/metered/load_forecast.h"

#include <algorithm>
#include <cmath>

#include "core/model/reading.h"

namespace gridlevel::detail {
namespace {

constexpr absl::Duration kDay = absl::Hours(24);
// The last week's days, and the same weekday of the weeks before.
constexpr std::array kDaysBack = {1, 2, 3, 4, 5, 6, 7, 14, 21, 28};
// Weather and habits drift, so each day counts this much less than the one after it,
constexpr double kFadingPerDay = 0.8;
// while the same weekday tells a working day from a weekend, and fades by this much a week.
constexpr double kSameWeekdayWeight = 2.5;
constexpr double kFadingPerWeek = 0.64;

// A cloud or a machine passes in about this time.
constexpr double kBriefHours = 2;
// Of the mean distance over the last hours, this share lasts, as an overcast day or a holiday does.
constexpr double kLastingShare = 0.6;
constexpr double kAveragedHours = 6;
constexpr double kLastingHours = 24;

// The usual range of a week leaves out this share at each end: about three hours.
constexpr size_t kBinsPerOutlier = 50;
// A load that hardly varies still has a range of this share of its level.
constexpr double kLeastRangeShare = 0.25;

// No real load is so many times the week's usual highest, or this floor, just once and for as short
// a time as one reading can cover.
constexpr double kAbsurdFactor = 30;
constexpr double kLeastHighestWatts = 1000;
constexpr absl::Duration kLongestOfOneReading = absl::Minutes(75);

constexpr absl::Duration kErrorsCounted = absl::Hours(24 * 14);
// With fewer errors at a time of day, those of the whole day count.
constexpr size_t kLeastErrors = 48;

double Quantile(std::vector<double>& values, double share) {
  if (values.empty()) return 0;
  const auto rank =
      static_cast<ptrdiff_t>(std::ceil(share * static_cast<double>(values.size() - 1)));
  std::ranges::nth_element(values, values.begin() + rank);
  return values[rank];
}

// The lowest and the highest but for a few, of which there are at least `least`.
std::pair<float, float> UsualRange(std::vector<float> week, size_t least) {
  const auto left_out = static_cast<ptrdiff_t>(
      std::min((week.size() - 1) / 2, least + week.size() / kBinsPerOutlier));
  std::ranges::nth_element(week, week.begin() + left_out);
  const float low = week[left_out];
  std::ranges::nth_element(week, week.end() - 1 - left_out);
  return {low, week.end()[-1 - left_out]};
}

}  // namespace

LoadForecast::LoadForecast(const LoadHistory& history, const Bins& bins, int64_t now,
                           bool is_silent)
    : bins_(bins),
      bin_hours_(absl::ToDoubleHours(bins.duration())),
      now_(now),
      first_(history.begin()),
      latest_(now) {
  for (const int days : kDaysBack) {
    const int weeks = days / 7;
    const double weight = days % 7 == 0 ? kSameWeekdayWeight * std::pow(kFadingPerWeek, weeks)
                                        : std::pow(kFadingPerDay, days);
    sources_.push_back({std::max<int64_t>(1, bins.In(days * kDay)), weight, days % 7 == 0});
  }
  samples_.reserve(history.end() - first_);
  for (int64_t bin = first_; bin < history.end(); ++bin) {
    const MeasuredBin& measured = history[bin];
    const auto other = static_cast<float>(measured.other.value);
    samples_.push_back({measured.known(), other, other, static_cast<float>(measured.stated.value)});
    if (measured.known()) latest_ = bin;
  }
  if (Known(latest_) == nullptr) return;
  DropAbsurdValues();
  TameWildValues();
  if (is_silent) wild_from_ = INT64_MAX;
  SumUpTheWeek();
  FindPresentDistance();
}

const LoadForecast::Sample* LoadForecast::Known(int64_t bin) const {
  const auto index = static_cast<size_t>(bin - first_);
  return index < samples_.size() && samples_[index].known ? &samples_[index] : nullptr;
}

std::vector<float> LoadForecast::Week() const {
  std::vector<float> week;
  const size_t week_bins = bins_.In(7 * kDay);
  for (int64_t bin = latest_; bin >= first_ && week.size() < week_bins; --bin) {
    if (const Sample* sample = Known(bin)) week.push_back(sample->other);
  }
  return week;
}

LoadForecast::Matches LoadForecast::OnOtherDays(
    int64_t bin, absl::FunctionRef<bool(const Sample*)> holds) const {
  Matches matches;
  for (const Source& source : sources_) {
    for (const Sample* sample : {Known(bin - source.bins_back), Known(bin + source.bins_back)}) {
      matches.of_days += int{sample != nullptr};
      if (!holds(sample)) continue;
      ++matches.days;
      matches.on_same_weekday |= source.is_same_weekday;
    }
  }
  return matches;
}

void LoadForecast::DropAbsurdValues() {
  const int64_t longest = std::max<int64_t>(1, bins_.In(kLongestOfOneReading));
  const auto [low, high] = UsualRange(Week(), longest);
  const double most = kAbsurdFactor * std::max<double>(kLeastHighestWatts, std::max(high, -low));
  const auto is_absurd = [&](const Sample* sample) {
    return sample != nullptr && std::abs(sample->other) > most;
  };
  for (int64_t bin = first_; bin <= latest_; ++bin) {
    const int64_t begin = bin;
    bool comes_again = false;
    for (; is_absurd(Known(bin)); ++bin) comes_again |= OnOtherDays(bin, is_absurd).on_most_days();
    if (!comes_again && bin - begin <= longest)
      std::fill_n(samples_.begin() + (begin - first_), bin - begin, Sample());
  }
}

// A value is wild if it lies more than the usual range outside that range, unless that time does so
// on the same weekday or on several days. Other days then learn the usual load in its place.
void LoadForecast::TameWildValues() {
  const std::pair<float, float> usual = UsualRange(Week(), 1);
  const float low = usual.first;
  const float high = usual.second;
  const double range = std::max<double>(high - low, kLeastRangeShare * std::max(high, -low));
  usual_range_ = range;
  const auto side = [&](const Sample* sample) {
    if (sample == nullptr) return 0;
    return int{sample->other > high + range} - int{sample->other < low - range};
  };

  wild_from_ = latest_ + 1;
  while (side(Known(wild_from_ - 1)) != 0) --wild_from_;
  std::vector<int64_t> wild;
  for (int64_t bin = first_; bin <= latest_; ++bin) {
    const int outside = side(Known(bin));
    const auto confirms = [&](const Sample* sample) { return side(sample) == outside; };
    if (outside == 0) continue;
    const Matches matches = OnOtherDays(bin, confirms);
    if (!matches.on_same_weekday && matches.days < 2 && !matches.on_most_days())
      wild.push_back(bin);
  }
  for (const int64_t bin : wild) {
    Sample& sample = samples_[bin - first_];
    sample.other =
        static_cast<float>(Usual(bin, sample.stated).value_or(std::clamp(sample.other, low, high)));
  }
}

void LoadForecast::SumUpTheWeek() {
  const std::vector<float> week = Week();
  const auto count = static_cast<double>(week.size());
  knows_a_day_ = std::ssize(week) >= bins_.In(kDay);
  highest_of_week_ = std::ranges::max(week);
  size_t left = week.size();
  for (int64_t bin = latest_; left > 0; --bin) {
    const Sample* sample = Known(bin);
    if (sample == nullptr) continue;
    --left;
    mean_other_ += sample->other / count;
    if (sample->stated != 0) mean_above_stated_ += (sample->other - sample->stated) / count;
  }
}

std::optional<double> LoadForecast::Usual(int64_t bin, double stated) const {
  double sum = 0;
  double weights = 0;
  for (const Source& source : sources_) {
    const Sample* sample = Known(bin - source.bins_back);
    if (sample == nullptr || (stated != 0 && sample->stated == 0)) continue;
    sum += source.weight * (stated == 0 ? sample->other : sample->other - sample->stated);
    weights += source.weight;
  }
  return weights == 0 ? std::nullopt : std::optional(stated + sum / weights);
}

double LoadForecast::UsualOrMean(int64_t bin, double stated) const {
  return Usual(bin, stated).value_or(stated == 0 ? mean_other_ : stated + mean_above_stated_);
}

void LoadForecast::FindPresentDistance() {
  double sum = 0;
  double weights = 0;
  double latest = 0;
  for (int64_t bin = latest_ - bins_.In(kDay); bin <= latest_; ++bin) {
    const Sample* sample = Known(bin);
    if (sample == nullptr) continue;
    // What is wild may take room for the next hours, but must neither make any nor last.
    const double load =
        bin >= wild_from_ ? std::max(sample->measured, sample->other) : sample->other;
    latest = std::max(-usual_range_, load - UsualOrMean(bin, sample->stated));
    const double weight = std::exp(HoursAfterLatest(bin) / kAveragedHours);
    sum += weight * std::min(latest, usual_range_);
    weights += weight;
  }
  lasting_distance_ = weights == 0 ? 0 : kLastingShare * sum / weights;
  brief_distance_ = latest - lasting_distance_;
}

LoadForecast::Load LoadForecast::At(int64_t bin, Watts stated) const {
  if (const Sample* sample = Known(bin))
    return {bin < now_ ? sample->measured : std::max(sample->measured, sample->other),
            sample->other};
  const double usual = UsualOrMean(bin, static_cast<double>(stated.value));
  if (bin < latest_) return {usual, usual};
  const double hours = HoursAfterLatest(bin);
  return {usual + brief_distance_ * std::exp(-hours / kBriefHours) +
              lasting_distance_ * std::exp(-hours / kLastingHours),
          usual};
}

LoadForecast::Reserve::Reserve(const LoadForecast& forecast, double quantile)
    : forecast_(forecast) {
  // The last of each is for the whole day.
  std::array<std::vector<double>, kTimesOfDay + 1> errors;
  std::array<std::vector<double>, kTimesOfDay + 1> rises;
  std::optional<double> previous;
  // The first day had no earlier one to go by, so its errors count only until there are others.
  const int64_t day = forecast.bins_.In(kDay);
  const int64_t first = std::min(forecast.first_ + day, forecast.latest_ - day);
  for (int64_t bin = std::max(first, forecast.now_ - forecast.bins_.In(kErrorsCounted));
       bin <= forecast.latest_; ++bin) {
    const Sample* sample = forecast.Known(bin);
    if (sample == nullptr) {
      previous.reset();
      continue;
    }
    const double error = sample->other - forecast.UsualOrMean(bin, sample->stated);
    for (const int list : {TimeOfDay(bin), kTimesOfDay}) {
      errors[list].push_back(error);
      if (previous) rises[list].push_back(error - *previous);
    }
    previous = error;
  }
  for (int time = 0; time < kTimesOfDay; ++time) {
    const int list = rises[time].size() >= kLeastErrors ? time : kTimesOfDay;
    next_bin_[time] = std::max(0.0, Quantile(rises[list], quantile));
    far_off_[time] = std::max(next_bin_[time], Quantile(errors[list], quantile));
  }
}

int LoadForecast::Reserve::TimeOfDay(int64_t bin) const {
  const double days = static_cast<double>(bin) * forecast_.bin_hours_ / 24;
  return static_cast<int>((days - std::floor(days)) * kTimesOfDay) % kTimesOfDay;
}

// An error that fades as the brief distance does grows so with the time ahead.
double LoadForecast::Reserve::At(int64_t bin) const {
  const int time = TimeOfDay(bin);
  const double hours = std::max(0.0, forecast_.HoursAfterLatest(bin));
  return std::max(next_bin_[time],
                  far_off_[time] * std::sqrt(1 - std::exp(-2 * hours / kBriefHours)));
}

}  // namespace gridlevel::detail
