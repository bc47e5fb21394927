#include "client/bridges/openadr/poller.h"

#include <cstring>

#include "absl/strings/str_cat.h"
#include "core/model/input_limits.h"
#include "runtime/auth/secrets.h"
#include "runtime/log/log.h"

namespace gridlevel::openadr {
namespace {

// Repeating events are spelt out this far, which is beyond the deadlines that a zone takes by
// default.
constexpr absl::Duration kHorizon = absl::Hours(24 * 37);

// Half of what a zone takes, which leaves room for its past and its own prices.
constexpr size_t kMaxPoints = 50'000;

// From -1 to 1. It is the same for all events, or gaps would open between them.
double RandomOf(const std::string& seed) {
  int32_t bits = 0;
  std::memcpy(&bits, Sha256(seed).data(), sizeof bits);
  return bits / -static_cast<double>(INT32_MIN);
}

std::vector<Target> TargetsIn(const Program& program, const Config& config) {
  std::vector<Target> targets = config.targets;
  const bridge::Json& name = bridge::Member(program.description, "programName");
  if (config.version == Version::k30 && name.is_string())
    targets.push_back({"PROGRAM_NAME", name.get<std::string>()});
  return targets;
}

absl::Time Floor(absl::Time time, absl::Duration unit) {
  return absl::UnixEpoch() + absl::Floor(time - absl::UnixEpoch(), unit);
}

// A slot's price is its mean, so the slot under way needs the prices from its beginning.
absl::Time PricesBegin(absl::Time now) { return Floor(now, absl::Hours(1)); }

absl::Status About(const std::string& what, const absl::Status& status) {
  return status.ok() ? status
                     : absl::Status(status.code(), absl::StrCat(what, ": ", status.message()));
}

}  // namespace

Poller::Poller(const Config& config, Memory memory, const std::atomic<bool>& stopping)
    : config_(config),
      memory_(std::move(memory)),
      vtn_(config, stopping),
      limits_{config.common.controller, config.zone, SeriesKind::kCapacity, config.circuit,
              config.source},
      prices_{config.common.controller, config.zone, SeriesKind::kPrice} {}

absl::StatusOr<EventCounts> Poller::Poll(absl::Time now) {
  absl::StatusOr<std::vector<Program>> programs = vtn_.Read();
  if (absl::IsAborted(programs.status())) programs = vtn_.Read();
  GRIDLEVEL_TRY(programs.status());
  Signals signals;
  GRIDLEVEL_TRY_ASSIGN(const EventCounts counts, ReadEvents(*programs, now, signals));
  const TimedSeries limits = Resolve(SeriesKind::kCapacity, signals.spans);
  const TimedSeries prices = Resolve(SeriesKind::kPrice, signals.spans);
  if (std::max(limits.size(), prices.size()) > kMaxPoints)
    return absl::OutOfRangeError(absl::StrCat("the events come to over ", kMaxPoints, " changes"));
  if (config_.limits) GRIDLEVEL_TRY(About("the zone's limits", SetLimits(limits, now)));
  if (config_.prices)
    GRIDLEVEL_TRY(About("the limits are set, but not the zone's prices", SetPrices(prices, now)));
  return counts;
}

absl::StatusOr<EventCounts> Poller::ReadEvents(const std::vector<Program>& programs, absl::Time now,
                                               Signals& signals) {
  // By whole days, so that most polls change nothing.
  EventContext context{.version = *config_.version,
                       .range = {PricesBegin(now), Floor(now, absl::Hours(24)) + kHorizon},
                       .random = RandomOf(memory_.seed())};
  if (config_.prices) context.kinds.insert(SeriesKind::kPrice);
  if (config_.limits) context.kinds.insert(SeriesKind::kCapacity);
  EventCounts counts;
  std::map<std::string, absl::Time> seen;
  for (const Program& program : programs) {
    const std::vector<Target> targets = TargetsIn(program, config_);
    const size_t first_span = signals.spans.size();
    for (const auto& [id, event] : program.events) {
      const std::string name = "event " + id.substr(0, kMaxIdBytes);
      const absl::StatusOr<bool> is_ours = IsFor(event, *config_.version, targets);
      GRIDLEVEL_TRY(About(name, is_ours.status()));
      if (!*is_ours) {
        ++counts.for_others;
        continue;
      }
      const std::string key = id + bridge::Dump(bridge::Member(event, "modificationDateTime"));
      context.first_seen = seen[key] = first_seen_.contains(key) ? first_seen_.at(key) : now;

      const size_t before = signals.spans.size();
      GRIDLEVEL_TRY(About(name, AddEvent(event, program.description, context, signals)));
      ++(signals.spans.size() > before ? counts.applied : counts.unused);
    }
    // No program's priority lifts the limit of another.
    LevelLimits(first_span, signals.spans);
  }
  first_seen_ = std::move(seen);
  return counts;
}

// Against what the zone holds, and not what was last sent, so that a restored zone is set right.
absl::Status Poller::SetLimits(const TimedSeries& limits, absl::Time now) const {
  const absl::Time begin = Floor(now, absl::Seconds(1));
  GRIDLEVEL_TRY_ASSIGN(const TimedSeries held, limits_.Get());
  const TimedSeries wanted = StepsFrom(begin, limits);
  if (wanted == StepsFrom(begin, held)) return absl::OkStatus();
  GRIDLEVEL_TRY(limits_.ReplaceFrom(begin, wanted));
  Log(LogLevel::kInfo, "set the zone's limits",
      {{"zone", config_.zone}, {"points", absl::StrCat(wanted.size())}});
  return absl::OkStatus();
}

absl::Status Poller::SetPrices(const TimedSeries& prices, absl::Time now) {
  const absl::Time begin = PricesBegin(now);
  const PriceLayers old = memory_.prices();
  const TimedSeries ours = StepsFrom(begin, prices);
  if (ours.empty() && old == PriceLayers()) return absl::OkStatus();
  GRIDLEVEL_TRY_ASSIGN(const TimedSeries held, prices_.Get());
  // Whatever else the zone holds is its own, even if that was set over an event's prices.
  const TimedSeries written = Overlay(Agreeing(old.written, held), Agreeing(old.writing, held));
  const TimedSeries own = Overlay(Inside(written, old.beneath), Outside(written, held));
  const TimedSeries past = OnlyIn({.end = Floor(now, absl::Seconds(1))}, held);
  const TimedSeries wanted = StepsFrom(begin, Overlay(past, Overlay(ours, own)));
  if (wanted != StepsFrom(begin, held)) {
    // After a crash in between, the zone may hold either.
    GRIDLEVEL_TRY(memory_.SetPrices({written, ours, Inside(Overlay(ours, written), own)}));
    GRIDLEVEL_TRY(prices_.ReplaceFrom(begin, Joined(SeriesKind::kPrice, wanted, {})));
    Log(LogLevel::kInfo, "set the zone's prices",
        {{"zone", config_.zone}, {"points", absl::StrCat(ours.size())}});
  }
  return memory_.SetPrices({.written = ours, .beneath = Inside(ours, own)});
}

}  // namespace gridlevel::openadr
