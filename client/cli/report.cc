#include "client/cli/report.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/files/date_syntax.h"
#include "client/files/numbers.h"
#include "core/model/checker.h"
#include "core/model/room.h"
#include "core/model/series_math.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"

namespace gridlevel::cli {
namespace {

using files::Json;

constexpr size_t kMaxRowsShown = 40;

class Writer {
 public:
  Writer(const Input& input, const Outcome& outcome, const Judged& judged)
      : input_(input),
        outcome_(outcome),
        judged_(judged),
        rejected_(input.file.rejected),
        scheduled_(input.problem.jobs.size(), true) {
    for (const auto& [index, rejection] : outcome.rejected) {
      scheduled_[index] = false;
      rejected_.push_back({input.file.lines[index], input.file.ids[index], InFilesTime(rejection)});
    }
    std::ranges::stable_sort(rejected_, {}, &files::RejectedRow::line);
  }

  size_t scheduled() const { return scheduled_.size() - outcome_.rejected.size(); }
  const std::vector<files::RejectedRow>& rejected() const { return rejected_; }

  std::string ToJson() const {
    Json json = Json::Object();
    json.Set("cost", judged_.score.cost).Set("peak", judged_.score.peak.value);
    json.Set("uncontrolled_cost", judged_.uncontrolled.cost)
        .Set("uncontrolled_peak", judged_.uncontrolled.peak.value);
    AddFigures(judged_.figures, input_, "", json);
    AddFigures(judged_.uncontrolled_figures, input_, "uncontrolled_", json);
    if (const std::optional<OverCapacity>& over = judged_.over_capacity) {
      json.Set("slots", over->of_slots.value)
          .Set("slots_over_capacity", over->slots.value)
          .Set("most_over_capacity", over->worst.value);
    }
    json.Set("method", outcome_.method).Set("scheduled", scheduled());
    for (const auto& [key, value] : outcome_.more_json) json.Set(key, value);
    if (judged_.delivery) AddDelivery(*judged_.delivery, input_.timebase, json);
    Json starts = Json::Object();
    Json ends = Json::Object();
    Json machines = Json::Object();
    ForEachScheduled([&](size_t i) {
      if (!HasRun(i)) return;
      starts.Set(input_.file.ids[i], TimeJson(outcome_.starts[i]));
      ends.Set(input_.file.ids[i], TimeJson(End(i)));
      if (!outcome_.machines.empty()) machines.Set(input_.file.ids[i], outcome_.machines[i] + 1);
    });
    json.Set("starts", starts).Set("ends", ends);
    if (!outcome_.machines.empty()) json.Set("machine_of", machines);
    Json rejected = Json::Array();
    for (const auto& [line, id, rejection] : rejected_) {
      Json row = Json::Object();
      row.Set("id", id)
          .Set("reason", rejection.message)
          .Set("code", ReasonName(rejection.reason))
          .Set("line", line);
      if (rejection.earliest_deadline)
        row.Set("earliest_deadline", TimeJson(*rejection.earliest_deadline));
      if (!rejection.limit.circuit.empty()) row.Set("circuit", rejection.limit.circuit);
      rejected.Add(row);
    }
    return json.Set("rejected", rejected).text() + "\n";
  }

  std::string ToCsv() const {
    const bool has_machines = !outcome_.machines.empty();
    std::string csv = absl::StrCat("id,start,end,release,deadline,",
                                   has_machines ? "machine" : "peak_watts", ",rejected\n");
    ForEachScheduled([&](size_t i) {
      const Job& job = input_.problem.jobs[i];
      absl::StrAppend(
          &csv, files::CsvCell(input_.file.ids[i]), ",", RunTime(i, outcome_.starts[i]), ",",
          RunTime(i, End(i)), ",", Time(job.release), ",", Time(job.deadline), ",",
          has_machines ? static_cast<int64_t>(outcome_.machines[i]) + 1 : job.profile.peak().value,
          ",\n");
    });
    for (const auto& row : rejected_)
      absl::StrAppend(&csv, files::CsvCell(row.id), ",,,,,,", files::CsvCell(row.rejection.message),
                      "\n");
    // Without the mark, Excel reads UTF-8 in the local code page.
    return files::IsAscii(csv) ? csv : "\xEF\xBB\xBF" + csv;
  }

  void Print(bool with_starts) const {
    const bool has_machines = !outcome_.machines.empty();
    if (with_starts && scheduled() > 0 && (has_machines || scheduled() <= kMaxRowsShown)) {
      Rows rows = {{"id", "start", "end", has_machines ? "machine" : "power"}};
      ForEachScheduled([&](size_t i) {
        const Job& job = input_.problem.jobs[i];
        rows.push_back({input_.file.ids[i], HasRun(i) ? Time(outcome_.starts[i]) : "never",
                        RunTime(i, End(i)),
                        has_machines ? absl::StrCat(outcome_.machines[i] + 1)
                                     : WattsText(job.profile.peak())});
      });
      rows.emplace_back();
      PrintTable(rows);
    }
    Rows facts = {
        {"method", outcome_.method},
        {"requests", absl::StrCat(scheduled(), " scheduled, ", rejected_.size(), " rejected")}};
    if (!has_machines) AddFigureFacts(facts);
    if (judged_.delivery) AddFacts(*judged_.delivery, facts);
    facts.insert(facts.end(), outcome_.more_facts.begin(), outcome_.more_facts.end());
    if (with_starts && !has_machines && scheduled() > kMaxRowsShown)
      facts.push_back({"starts", "pass --output FILE or --json to get them"});
    PrintTable(facts);
  }

 private:
  void ForEachScheduled(const auto& visit) const {
    for (size_t i = 0; i < scheduled_.size(); ++i) {
      if (scheduled_[i]) visit(i);
    }
  }

  Slot End(size_t i) const {
    if (!outcome_.ends.empty()) return outcome_.ends[i];
    return outcome_.starts[i] + input_.problem.jobs[i].duration();
  }
  bool HasRun(size_t i) const { return End(i) > outcome_.starts[i]; }
  std::string RunTime(size_t i, Slot slot) const { return HasRun(i) ? Time(slot) : ""; }

  void AddFigureFacts(Rows& facts) const {
    const auto add = [&](const char* name, double value, double uncontrolled, const auto& text) {
      const std::string against =
          uncontrolled <= 0 || value < 0
              ? "no control: "
              : absl::StrFormat("%.3f of no control's ", value / uncontrolled);
      facts.push_back({name, absl::StrCat(text(value), "  (", against, text(uncontrolled), ")")});
    };
    const Figures& figures = judged_.figures;
    const Figures& uncontrolled = judged_.uncontrolled_figures;
    add("cost", judged_.score.cost, judged_.uncontrolled.cost, CostText);
    add("peak", static_cast<double>(figures.peak().value),
        static_cast<double>(uncontrolled.peak().value), PowerText);
    if (figures.load_factor()) {
      facts.push_back(
          {"load factor", absl::StrCat(LoadFactorText(figures.load_factor()), "  (no control: ",
                                       LoadFactorText(uncontrolled.load_factor()), ")")});
    }
    if (HasPrices(input_.problem.grid))
      add("bill", figures.Bill(input_.timebase), uncontrolled.Bill(input_.timebase), MoneyText);
    if (const std::optional<OverCapacity>& over = judged_.over_capacity) {
      const std::string by = over->slots == Slots(0) ? "" : ", by up to " + WattsText(over->worst);
      facts.push_back({"over capacity", absl::StrCat(over->slots.value, " of ",
                                                     over->of_slots.value, " slots", by)});
    }
  }

  void AddFacts(const Delivery& delivery, Rows& facts) const {
    const double hours = absl::ToDoubleHours(input_.timebase.slot_length());
    facts.push_back(
        {"delivered", absl::StrCat(EnergyText(delivery.delivered * hours), "  (",
                                   PercentText(delivery.delivered_share()), " of what was needed; ",
                                   EnergyText(delivery.asked * hours), " was asked for)")});
    facts.push_back({"served", absl::StrCat(delivery.full, " in full, ", delivery.cut_short,
                                            " cut short, ", delivery.empty, " got nothing")});
    const absl::Duration wait = input_.timebase.Length(delivery.waited) / delivery.requests();
    facts.push_back({"mean wait", DurationText(absl::Trunc(wait, absl::Seconds(1)))});
  }

  std::string Time(Slot slot) const {
    return input_.file.in_slots ? absl::StrCat(slot.value)
                                : TimeText(input_.timebase.Begin(slot), input_.file.timezone);
  }
  Json TimeJson(Slot slot) const {
    return input_.file.in_slots ? Json(slot.value) : Json(Time(slot));
  }

  Rejection InFilesTime(Rejection rejection) const {
    if (rejection.reason == Reason::kWindowTooShort)
      rejection.message = "the duration does not fit the window; --best-effort takes what fits";
    if (rejection.reason != Reason::kCapacity) return rejection;
    rejection.message =
        "no start in the window stays under " +
        (rejection.limit == LimitName() ? "the capacity" : LimitText(rejection.limit));
    if (rejection.earliest_deadline)
      absl::StrAppend(&rejection.message, "; a deadline of ", Time(*rejection.earliest_deadline),
                      " would fit");
    return rejection;
  }

  const Input& input_;
  const Outcome& outcome_;
  const Judged& judged_;
  std::vector<files::RejectedRow> rejected_;
  std::vector<bool> scheduled_;
};

absl::StatusOr<Slot> PlotBound(const char* flag, const std::string& text, const Input& input,
                               Slot otherwise) {
  if (text.empty()) return otherwise;
  if (const auto slot = files::PlainInteger(text);
      slot && input.file.in_slots && std::abs(*slot) <= kMaxSlot.value)
    return Slot(*slot);
  const std::optional<files::SpelledDate> date = files::ParseDate(text);
  if (!date || date->order_is_open || date->offset) {
    return absl::InvalidArgumentError(
        absl::StrCat(flag, " takes ",
                     input.file.in_slots ? "a slot" : "a local time, such as 2026-05-01 18:00"));
  }
  return input.timebase.Floor(absl::FromCivil(
      absl::CivilMinute(date->year, date->month, date->day, date->hour, date->minute),
      input.file.timezone));
}

absl::Status FailedCheck(const absl::Status& broken) {
  return absl::InternalError(absl::StrCat("the schedule fails its check: ", broken.message()));
}

Figures FiguresOf(const Grid& grid, const StepSeries<Watts>& load, SlotRange range) {
  Figures figures;
  SeriesReader base(grid.base_load, range.begin);
  SeriesReader price(grid.price, range.begin);
  SeriesReader scheduled(load, range.begin);
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot next =
        std::min({range.end, base.next_change(), price.next_change(), scheduled.next_change()});
    figures.Add(next - slot, base.value() + scheduled.value(), price.value());
    slot = next;
    base.MoveTo(slot);
    price.MoveTo(slot);
    scheduled.MoveTo(slot);
  }
  return figures;
}

OverCapacity CountOverCapacity(const Grid& grid, const StepSeries<Watts>& load, SlotRange range) {
  OverCapacity over{.of_slots = range.length()};
  for (Slot slot = range.begin; slot < range.end;) {
    const Slot next = std::min({range.end, grid.NextChange(slot), load.NextChange(slot)});
    const Watts excess = RoomIn(grid, slot).Excess(load.At(slot));
    if (excess > Watts(0)) over.slots += next - slot;
    over.worst = std::max(over.worst, excess);
    slot = next;
  }
  return over;
}

Judged Measure(const Problem& problem, const Schedule& starts, SlotRange horizon) {
  Schedule releases;
  releases.reserve(starts.size());
  for (const Job& job : problem.jobs) releases.push_back(job.release);
  Judged judged{.load = ScheduledLoad(problem.jobs, starts),
                .uncontrolled_load = ScheduledLoad(problem.jobs, releases)};
  judged.score = Evaluate(problem.grid, judged.load, horizon);
  judged.uncontrolled = Evaluate(problem.grid, judged.uncontrolled_load, horizon);
  judged.figures = FiguresOf(problem.grid, judged.load, horizon);
  judged.uncontrolled_figures = FiguresOf(problem.grid, judged.uncontrolled_load, horizon);
  return judged;
}

absl::StatusOr<Judged> Check(const Problem& problem, const Outcome& outcome,
                             std::span<const Visit> visits) {
  const SlotRange horizon = Horizon(problem.jobs);
  if (!visits.empty()) {
    absl::StatusOr<Delivery> delivery =
        CheckDelivery(problem, visits, outcome.starts, outcome.ends);
    if (!delivery.ok()) return FailedCheck(delivery.status());
    Judged judged = Measure(delivery->ran, delivery->starts, horizon);
    judged.delivery = *std::move(delivery);
    return judged;
  }
  Problem accepted;
  Schedule accepted_starts;
  if (!outcome.rejected.empty()) {
    accepted.grid = problem.grid;
    auto rejected = outcome.rejected.begin();
    for (size_t i = 0; i < problem.jobs.size(); ++i) {
      if (rejected != outcome.rejected.end() && rejected->first == i) {
        ++rejected;
        continue;
      }
      accepted.jobs.push_back(problem.jobs[i]);
      accepted_starts.push_back(outcome.starts[i]);
    }
  }
  const Problem& checked = outcome.rejected.empty() ? problem : accepted;
  const Schedule& starts = outcome.rejected.empty() ? outcome.starts : accepted_starts;
  if (const absl::Status broken = CheckSchedule(checked, starts).status(); !broken.ok()) {
    return FailedCheck(broken);
  }
  return Measure(checked, starts, horizon);
}

}  // namespace

bool HasPrices(const Grid& grid) { return grid.price != StepSeries<double>(); }

void AddFigures(const Figures& figures, const Input& input, const std::string& prefix, Json& json) {
  json.Set(prefix + "load_factor", figures.load_factor().value_or(NAN));
  if (HasPrices(input.problem.grid)) json.Set(prefix + "bill", figures.Bill(input.timebase));
}

std::string MoneyText(double amount) { return absl::StrFormat("%.2f", amount); }

std::string LoadFactorText(std::optional<double> load_factor) {
  return load_factor ? absl::StrFormat("%.1f%%", 100 * *load_factor) : "-";
}

std::string CostText(double cost) { return absl::StrFormat("%.7g", cost); }

std::string PercentText(double share) { return absl::StrFormat("%.2f%%", 100 * share); }

void AddDelivery(const Delivery& delivery, const Timebase& timebase, Json& json) {
  const double hours = absl::ToDoubleHours(timebase.slot_length());
  json.Set("asked_watt_hours", delivery.asked * hours)
      .Set("needed_watt_hours", delivery.needed * hours)
      .Set("delivered_watt_hours", delivery.delivered * hours)
      .Set("full_requests", delivery.full)
      .Set("cut_short_requests", delivery.cut_short)
      .Set("empty_requests", delivery.empty)
      .Set("wait_seconds", absl::ToDoubleSeconds(timebase.Length(delivery.waited)));
}

absl::StatusOr<Judged> Judge(const Input& input, const Outcome& outcome) {
  const Grid& grid = input.problem.grid;
  if (!input.measured || !grid.has_capacity())
    return Check(input.problem, outcome, input.file.visits);
  Problem unlimited = input.problem;
  unlimited.grid.capacity = StepSeries(kUnlimited);
  GRIDLEVEL_TRY_ASSIGN(Judged judged, Check(unlimited, outcome, input.file.visits));
  judged.over_capacity = CountOverCapacity(grid, judged.load, Horizon(unlimited.jobs));
  return judged;
}

void WarnOfRejected(const std::string& path, const char* line_noun,
                    const std::vector<files::RejectedRow>& rows, size_t scheduled) {
  constexpr size_t kMaxListed = 1000;
  for (size_t i = 0; i < std::min(rows.size(), kMaxListed); ++i) {
    Warn(absl::StrCat(path, ": ", line_noun, " ", rows[i].line, " (", rows[i].id,
                      "): ", rows[i].rejection.message));
  }
  if (rows.empty()) return;
  Warn(absl::StrCat(scheduled, " scheduled, ", rows.size(), " rejected",
                    rows.size() > kMaxListed ? "; --json or --output lists them all" : ""));
}

absl::Status WritePlot(const FileArguments& arguments, const Input& input,
                       std::vector<files::Plot::Curve> curves) {
  if (arguments.plot.empty()) return absl::OkStatus();
  files::Plot plot{"Load of " + std::filesystem::path(arguments.path).filename().string(),
                   Horizon(input.problem.jobs),
                   input.timebase,
                   input.file.in_slots ? std::nullopt : std::optional(input.file.timezone),
                   input.problem.grid,
                   std::move(curves)};
  GRIDLEVEL_TRY_ASSIGN(plot.range.begin,
                       PlotBound("--plot-from", arguments.plot_from, input, plot.range.begin));
  GRIDLEVEL_TRY_ASSIGN(plot.range.end,
                       PlotBound("--plot-to", arguments.plot_to, input, plot.range.end));
  if (plot.range.end < plot.range.begin)
    return absl::InvalidArgumentError("the plot would end before it begins");
  return files::WriteBytes(arguments.plot, files::DrawSvg(plot));
}

absl::Status Report(const FileArguments& arguments, const Input& input, const Outcome& outcome) {
  GRIDLEVEL_TRY_ASSIGN(const Judged judged, Judge(input, outcome));
  const Writer writer(input, outcome, judged);
  WarnOfRejected(arguments.path, input.file.line_noun, writer.rejected(), writer.scheduled());
  if (!arguments.output.empty()) {
    const bool as_json = absl::EndsWithIgnoreCase(arguments.output, ".json");
    GRIDLEVEL_TRY(files::WriteBytes(arguments.output, as_json ? writer.ToJson() : writer.ToCsv()));
  }
  GRIDLEVEL_TRY(WritePlot(
      arguments, input, {{"no control", judged.uncontrolled_load}, {outcome.method, judged.load}}));
  if (arguments.json) return files::WriteBytes("-", writer.ToJson());
  if (arguments.output != "-") writer.Print(arguments.output.empty());
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
