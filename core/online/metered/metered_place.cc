#include "core/online/metered/metered_place.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/model/input_limits.h"
#include "core/online/metered/load_forecast.h"

namespace gridlevel::detail {
namespace {

constexpr int64_t kPlaceMemoryVersion = 1;
// Further off, the load is taken as level, and room is kept for its highest.
constexpr absl::Duration kHorizon = absl::Hours(24 * 7);
// A load that keeps rising would otherwise renew the plan with each reading.
constexpr absl::Duration kLeastPause = absl::Seconds(10);
// The latest reading is believed outright, wild or not, for this bin and the next.
constexpr int64_t kBinsOfLatestReading = 2;

Watts Rounded(double watts) { return Watts(std::llround(watts)); }

Watts MeanIn(SlotRange range, const StepSeries<Watts>& series) {
  if (series.steps().empty()) return series.initial();
  double sum = 0;
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot next = std::min(range.end, series.NextChange(slot));
    sum += static_cast<double>(series.At(slot).value) * static_cast<double>((next - slot).value);
    slot = next;
  }
  return Rounded(sum / static_cast<double>(range.length().value));
}

}  // namespace

int64_t MeteredPlace::Take(const Report& report, const Context& context) {
  const absl::Time oldest =
      std::max(context.now - kReadingsKept,
               report.other_load_only ? absl::InfinitePast() : context.booked_from);
  std::vector<Reading> usable;
  for (Reading reading : report.readings) {
    if (reading.time <= oldest) continue;
    reading.time = std::min(reading.time, context.now);
    last_reading_ = std::max(last_reading_, reading.time);
    if (reading.watts && reading.time >= latest_power_.time) latest_power_ = reading;
    usable.push_back(reading);
  }
  if (!usable.empty()) {
    const std::set<int64_t> changed = cells_.Add(usable, options_.timeout);
    const BookedLoad booked = context.booked(
        {bins_.SlotsOf(*changed.begin()).begin, bins_.SlotsOf(*changed.rbegin()).end});
    history_.ForgetBefore(bins_.Of(context.now - kReadingsKept));
    for (const int64_t bin : changed) Learn(bin, booked, report.other_load_only, context);
    has_news_ = true;
  }
  return std::ssize(report.readings) - std::ssize(usable);
}

void MeteredPlace::Learn(int64_t bin, const BookedLoad& booked, bool other_load_only,
                         const Context& context) {
  const ReadingCells::Powers powers = cells_.PowersIn(bin);
  const SlotRange slots = bins_.SlotsOf(bin);
  const int64_t length = slots.length().value;
  int cells = 0;
  double measured = 0;
  double drawn = 0;
  double stated = 0;
  for (int i = 0; i < ReadingCells::kPerBin; ++i) {
    if (!powers[i]) continue;
    const Slot first = slots.begin + Slots(i * length / ReadingCells::kPerBin);
    const SlotRange cell{
        first,
        std::max(first + Slots(1), slots.begin + Slots((i + 1) * length / ReadingCells::kPerBin))};
    ++cells;
    measured += *powers[i];
    drawn += static_cast<double>(MeanIn(cell, booked.drawn).value);
    stated += static_cast<double>(MeanIn(cell, context.stated).value);
    const int64_t number = bin * ReadingCells::kPerBin + i;
    if (level_ && number < level_->cell) continue;
    // A cell's mean would hide a jump from a meter that reports each second.
    const bool has_latest = latest_power_.watts && cells_.CellOf(latest_power_.time) == number;
    const Watts power = Rounded(has_latest ? *latest_power_.watts : *powers[i]);
    const Watts held = MeanIn(cell, booked.held);
    level_ = other_load_only ? Level{number, power + MeanIn(cell, booked.drawn), power}
                             : Level{number, power, power - held};
  }
  // Once its cells are forgotten, a bin's reading that comes again is only a part of what it had.
  if (cells == 0 || cells < history_[bin].cells) return;
  MeasuredBin& learned = history_.Edit(bin);
  const Watts other = Rounded((other_load_only ? measured : measured - drawn) / cells);
  has_late_news_ |= bin < bins_.Of(context.now) - 1 && (other != learned.other || !learned.known());
  learned = {cells, other + Rounded(drawn / cells), other, Rounded(stated / cells),
             learned.expected};
}

bool MeteredPlace::IsDue(absl::Time now) const {
  return bins_.Of(now) != renewed_in_ || IsSilent(now) != was_silent_;
}

bool MeteredPlace::IsDueAfterReport(absl::Time now) const {
  // On a clock that stands still, the readings of a moment come after its renewal.
  if (now == renewed_at_) return has_news_;
  return IsDue(now) || (IsSurprised() && now - renewed_at_ >= kLeastPause);
}

bool MeteredPlace::IsDueBeforeClosing(Slot slot, absl::Time now) const {
  return IsDue(now) || IsSurprised() || (has_news_ && bins_.SlotsOf(bins_.Of(slot)).begin == slot);
}

Correction MeteredPlace::Renew(absl::Time now, const StepSeries<Watts>& stated, Needs needs) {
  const int64_t present = bins_.Of(now);
  unsaved_ |= has_late_news_ || present != renewed_in_;
  has_news_ = has_late_news_ = false;
  renewed_at_ = now;
  renewed_in_ = present;
  was_silent_ = IsSilent(now);
  // While a meter is silent, its history stands still: the fallback load comes from it.
  const int64_t oldest = bins_.Of(now - kReadingsKept);
  if (!was_silent_) history_.ForgetBefore(oldest);

  const LoadForecast forecast(history_, bins_, present, was_silent_);
  std::optional<LoadForecast::Reserve> reserve;
  if (needs.reserve) reserve.emplace(forecast, options_.reserve_quantile);
  std::optional<double> safe_load;
  if (was_silent_ || !forecast.knows_a_day()) {
    const bool is_stated = options_.fallback_load > Watts(0);
    safe_load =
        is_stated ? static_cast<double>(options_.fallback_load.value) : forecast.highest_of_week();
  }

  Correction correction;
  const int64_t end = present + std::max<int64_t>(1, bins_.In(kHorizon));
  double mean_added = 0;
  Watts most_added = -kUnlimited;
  const bool has_past = needs.past && history_.begin() < history_.end();
  for (int64_t bin = has_past ? std::clamp(history_.begin(), oldest, present) : present; bin < end;
       ++bin) {
    const SlotRange slots = bins_.SlotsOf(bin);
    const Watts stated_here = MeanIn(slots, stated);
    const LoadForecast::Load load = forecast.At(bin, stated_here);
    const Watts expected = Rounded(load.expected);
    correction.load.Append(slots.begin, expected - stated_here);
    if (bin < present) continue;

    const double margin = reserve ? reserve->At(bin) : 0;
    Watts assumed =
        std::max(expected + Rounded(margin), safe_load ? Rounded(*safe_load) : expected);
    if (level_ && !was_silent_ && bin < present + kBinsOfLatestReading) {
      assumed = std::max(assumed, level_->other + Rounded(margin));
    }
    if (reserve) correction.reserve.Append(slots.begin, assumed - expected);
    mean_added += static_cast<double>((Rounded(load.usual) - stated_here).value) /
                  static_cast<double>(end - present);
    most_added = std::max(
        most_added,
        Rounded(std::max(load.usual + margin, safe_load.value_or(load.usual))) - stated_here);
    if (bin != present) continue;
    assumed_now_ = reserve ? assumed : kUnlimited;
    // The present bin's own readings are no forecast of it.
    if (!was_silent_ && !history_[bin].known()) history_.Edit(bin).expected = expected;
  }
  correction.load.Append(bins_.SlotsOf(end).begin, Rounded(mean_added));
  if (reserve)
    correction.reserve.Append(bins_.SlotsOf(end).begin, most_added - Rounded(mean_added));
  return correction;
}

std::string MeteredPlace::Save() const {
  std::string bytes;
  AppendNumber(bytes, kPlaceMemoryVersion);
  AppendNumber(bytes, absl::ToInt64Seconds(bins_.duration()));
  AppendSigned(bytes, absl::ToUnixSeconds(std::max(last_reading_, kAlways)));
  AppendNumber(bytes, level_ ? 1 : 0);
  if (level_) {
    for (const int64_t number : {level_->cell, level_->total.value, level_->other.value})
      AppendSigned(bytes, number);
  }
  history_.Save(bytes);
  return bytes;
}

void MeteredPlace::Restore(std::string_view memory) {
  MemoryReader reader(memory);
  const int64_t bin_seconds = absl::ToInt64Seconds(bins_.duration());
  reader.Next(kPlaceMemoryVersion, kPlaceMemoryVersion);
  reader.Next(bin_seconds, bin_seconds);
  const absl::Time last_reading = absl::FromUnixSeconds(NextSigned(reader));
  std::optional<Level> level;
  if (reader.Next(0, 1) == 1)
    level = {NextSigned(reader), Watts(NextSigned(reader)), Watts(NextSigned(reader))};
  history_.Restore(reader);
  if (!reader.ok()) return;
  if (last_reading > kAlways) last_reading_ = last_reading;
  level_ = level;
}

}  // namespace gridlevel::detail
