#include "client/files/plot.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "core/text/quantities.h"

namespace gridlevel::files {
namespace {

constexpr double kLeft = 78;
constexpr double kRight = 936;
constexpr double kTop = 78;
constexpr double kBottom = 384;
constexpr int64_t kMaxColumns = 860;

std::string Escaped(std::string text) {
  std::erase_if(text, [](unsigned char c) { return c < 0x20; });
  return absl::StrReplaceAll(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}});
}

// 1, 2 or 5 times a power of ten, at least `least`.
double RoundStep(double least) {
  const double power = std::pow(10, std::floor(std::log10(std::max(least, 1.0))));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

class Drawing {
 public:
  explicit Drawing(const Plot& plot)
      : plot_(plot),
        slots_(std::max<int64_t>(1, plot.range.length().value)),
        slots_per_column_((slots_ + kMaxColumns - 1) / kMaxColumns) {}

  std::string Draw() {
    const std::vector<double> base = Sample(plot_.grid.base_load);
    const std::vector<double> capacity = Sample(plot_.grid.capacity);
    std::vector<std::vector<double>> loads;
    for (const Plot::Curve& curve : plot_.curves) {
      loads.push_back(Sample(plot_.grid.base_load + curve.scheduled));
      high_ = std::max(high_, std::ranges::max(loads.back()));
    }
    // A capacity far above the load would flatten the picture.
    const double highest_shown = 3 * high_;
    const bool show_capacity = std::ranges::min(capacity) <= highest_shown;
    for (const double limit : capacity) {
      if (limit <= highest_shown) high_ = std::max(high_, limit);
    }
    const double step = RoundStep((high_ - std::min(0.0, std::ranges::min(base))) / 6);
    low_ = std::floor(std::min(0.0, std::ranges::min(base)) / step) * step;
    high_ = std::ceil(high_ * 1.02 / step) * step;

    absl::StrAppend(
        &svg_,
        R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 960 430" font-family="system-ui, sans-serif" )",
        R"(font-size="13" fill="#334155">)", "\n",
        R"(<rect width="960" height="430" fill="#fff"/>)", "\n");
    Label(kLeft, 28, plot_.title, R"(font-size="17" font-weight="600")");
    for (int64_t line = std::llround(low_ / step); line <= std::llround(high_ / step); ++line) {
      const double watts = static_cast<double>(line) * step;
      absl::StrAppendFormat(&svg_, "<path d=\"M%g %.1fH%g\" stroke=\"#e2e8f0\"/>\n", kLeft,
                            Y(watts), kRight);
      Label(kLeft - 8, Y(watts) + 4, PowerText(watts), R"(text-anchor="end")");
    }
    DrawTimeAxis();
    for (size_t i = 0; i < loads.size(); ++i) {
      const char* colour = i == 0 ? "#94a3b8" : i + 1 == loads.size() ? "#0f766e" : "#d97706";
      if (i == 0) Area(loads[i], "#e2e8f0");
      if (i == 0 && plot_.grid.base_load != StepSeries<Watts>()) Area(base, "#bfdbfe");
      Line(loads[i], colour, i == 0 ? R"(stroke-width="1.2")" : R"(stroke-width="2")");
      Legend(absl::StrCat(plot_.curves[i].label, " (peak ", PowerText(std::ranges::max(loads[i])),
                          ")"),
             colour);
    }
    if (plot_.grid.base_load != StepSeries<Watts>()) Legend("base load", "#bfdbfe");
    if (show_capacity) {
      Line(capacity, "#dc2626", R"(stroke-width="1.5" stroke-dasharray="6 4")");
      Legend("capacity", "#dc2626");
    }
    return svg_ + "</svg>\n";
  }

 private:
  std::vector<double> Sample(const StepSeries<Watts>& series) const {
    std::vector<double> columns;
    for (int64_t offset = 0; offset < slots_; offset += slots_per_column_) {
      Slot slot = plot_.range.begin + Slots(offset);
      Watts highest = series.At(slot);
      const Slot end = plot_.range.begin + Slots(std::min(slots_, offset + slots_per_column_));
      for (; slot < end; slot = series.NextChange(slot))
        highest = std::max(highest, series.At(slot));
      columns.push_back(static_cast<double>(highest.value));
    }
    return columns;
  }

  double X(double offset) const {
    return kLeft + (kRight - kLeft) * std::min(1.0, offset / static_cast<double>(slots_));
  }
  double Y(double watts) const {
    return kBottom - (kBottom - kTop) * (watts - low_) / (high_ - low_);
  }

  // Values above the picture leave a gap.
  std::string Path(const std::vector<double>& columns) const {
    std::string path;
    for (size_t i = 0; i < columns.size(); ++i) {
      if (columns[i] > high_) continue;
      const auto x = [&](size_t column) {
        return X(static_cast<double>(column) * static_cast<double>(slots_per_column_));
      };
      if (i == 0 || columns[i - 1] > high_)
        absl::StrAppendFormat(&path, "M%.1f %.1f", x(i), Y(columns[i]));
      absl::StrAppendFormat(&path, "V%.1fH%.1f", Y(columns[i]), x(i + 1));
    }
    return path;
  }

  void Line(const std::vector<double>& columns, const char* colour, const char* style) {
    absl::StrAppendFormat(
        &svg_, "<path d=\"%s\" fill=\"none\" stroke=\"%s\" stroke-linejoin=\"round\" %s/>\n",
        Path(columns), colour, style);
  }
  void Area(const std::vector<double>& columns, const char* colour) {
    absl::StrAppendFormat(&svg_, "<path d=\"%sV%.1fH%gZ\" fill=\"%s\" fill-opacity=\".7\"/>\n",
                          Path(columns), Y(0), kLeft, colour);
  }
  void Label(double x, double y, const std::string& text, const char* style = "") {
    absl::StrAppendFormat(&svg_, "<text x=\"%.1f\" y=\"%.1f\" %s>%s</text>\n", x, y, style,
                          Escaped(text));
  }
  void Legend(const std::string& text, const char* colour) {
    absl::StrAppendFormat(
        &svg_, "<rect x=\"%.1f\" y=\"48\" width=\"16\" height=\"6\" rx=\"2\" fill=\"%s\"/>\n",
        legend_x_, colour);
    Label(legend_x_ + 22, 56, text);
    legend_x_ += 40 + 6.8 * static_cast<double>(text.size());
  }
  void Tick(double offset, const std::string& text) {
    absl::StrAppendFormat(&svg_, "<path d=\"M%.1f %gv5\" stroke=\"#94a3b8\"/>\n", X(offset),
                          kBottom);
    Label(X(offset), kBottom + 20, text, R"(text-anchor="middle")");
  }

  void DrawTimeAxis() {
    const int64_t first = plot_.range.begin.value;
    if (!plot_.timezone) {
      const auto step = static_cast<int64_t>(RoundStep(static_cast<double>(slots_) / 10));
      for (int64_t offset = (step - first % step) % step; offset <= slots_; offset += step) {
        Tick(static_cast<double>(offset), absl::StrCat(first + offset));
      }
      return Label(kRight, kBottom + 38, "slot", R"(text-anchor="end")");
    }
    const absl::Time begin = plot_.timebase.Begin(plot_.range.begin);
    const absl::Duration length = plot_.timebase.Length(Slots(slots_));
    const double least = absl::ToDoubleMinutes(length) / 11;
    constexpr int64_t kSteps[] = {1, 5, 15, 30, 60, 120, 180, 360, 720, 1440};
    const auto fitting = std::ranges::lower_bound(
        kSteps, least, {}, [](int64_t minutes) { return static_cast<double>(minutes); });
    const int64_t minutes =
        fitting != std::end(kSteps) ? *fitting : 1440 * std::llround(std::ceil(least / 1440));
    for (absl::CivilMinute tick = absl::ToCivilDay(begin, *plot_.timezone);; tick += minutes) {
      const absl::Time time = absl::FromCivil(tick, *plot_.timezone);
      if (time > begin + length) break;
      if (time < begin) continue;
      const bool midnight = tick.hour() == 0 && tick.minute() == 0;
      Tick(absl::FDivDuration(time - begin, plot_.timebase.slot_length()),
           absl::FormatTime(midnight ? "%a %e %b" : "%H:%M", time, *plot_.timezone));
    }
    Label(kRight, kBottom + 38, plot_.timezone->name(), R"(text-anchor="end")");
  }

  const Plot& plot_;
  const int64_t slots_;
  const int64_t slots_per_column_;
  double low_ = 0;
  double high_ = 1;
  double legend_x_ = kLeft;
  std::string svg_;
};

}  // namespace

std::string DrawSvg(const Plot& plot) { return Drawing(plot).Draw(); }

}  // namespace gridlevel::files
