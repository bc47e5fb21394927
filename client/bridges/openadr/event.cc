#include "client/bridges/openadr/event.h"

#include <algorithm>
#include <limits>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/bridges/openadr/iso_time.h"
#include "core/model/input_limits.h"
#include "core/model/status_macros.h"

namespace gridlevel::openadr {
namespace {

using bridge::Json;
using bridge::Member;

// Five weeks of prices and limits by the minute, twice over.
constexpr size_t kMaxSteps = 200'000;

absl::Status Invalid(const std::string& what) { return absl::InvalidArgumentError(what); }

// What is missing or null counts as empty, and can be iterated over.
absl::StatusOr<const Json*> ListAt(const Json& object, const std::string& key) {
  const Json& list = Member(object, key);
  if (list.is_array() || list.is_null()) return &list;
  return Invalid(key + " is not a list");
}

template <typename T>
absl::StatusOr<std::optional<T>> ParseAt(const Json& object, const std::string& key,
                                         absl::StatusOr<T> (*parse)(const std::string&)) {
  const Json& value = Member(object, key);
  if (value.is_null()) return std::nullopt;
  const absl::StatusOr<T> parsed =
      value.is_string() ? parse(value.get<std::string>()) : Invalid("it is not text");
  if (!parsed.ok()) return Invalid(absl::StrCat(key, ": ", parsed.status().message()));
  return *parsed;
}

absl::StatusOr<std::optional<IsoDuration>> LengthOf(const Json& object) {
  GRIDLEVEL_TRY_ASSIGN(const auto length, ParseAt(object, "duration", ParseIsoDuration));
  if (length && length->is_negative && !length->is_zero()) return Invalid("a duration is negative");
  return length;
}

struct Period {
  bool is_cancelled() const { return start == kAlways && length && length->is_zero(); }
  bool has_own_start() const { return start && start != kAlways; }

  std::optional<absl::Time> start;
  std::optional<IsoDuration> length;
  std::optional<IsoDuration> randomization;
};

absl::StatusOr<Period> PeriodOf(const Json& owner, Version version) {
  const Json& json = Member(owner, "intervalPeriod");
  if (!json.is_object() && !json.is_null()) return Invalid("intervalPeriod is not an object");
  Period period;
  GRIDLEVEL_TRY_ASSIGN(period.start, ParseAt(json, "start", ParseIsoTime));
  GRIDLEVEL_TRY_ASSIGN(period.length, LengthOf(json));
  GRIDLEVEL_TRY_ASSIGN(period.randomization, ParseAt(json, "randomizeStart", ParseIsoDuration));
  // In 3.0 zero is the default, and for a price or a limit it stands for "no end".
  if (version == Version::k30 && period.length && period.length->is_zero() &&
      !period.is_cancelled())
    period.length.reset();
  return period;
}

std::optional<SeriesKind> KindOf(const Json& type) {
  if (type == "PRICE") return SeriesKind::kPrice;
  if (type == "IMPORT_CAPACITY_LIMIT") return SeriesKind::kCapacity;
  return std::nullopt;
}

bool HasWantedPayload(const Json& interval, const EventContext& context) {
  const Json& payloads = Member(interval, "payloads");
  // What cannot be told apart from one may hide a limit.
  return !payloads.is_array() || std::ranges::any_of(payloads, [&](const Json& payload) {
    const Json& type = Member(payload, "type");
    return !type.is_string() || (KindOf(type) && context.kinds.contains(*KindOf(type)));
  });
}

// From the event's descriptor of that kind of payload, or else from the program's.
const Json& Described(const char* key, SeriesKind kind, const Json& event, const Json& program) {
  static const Json kNone;
  for (const Json* owner : {&event, &program}) {
    for (const Json& descriptor : Member(*owner, "payloadDescriptors")) {
      const bool is_of_reports = Member(descriptor, "objectType") == "REPORT_PAYLOAD_DESCRIPTOR";
      if (!is_of_reports && KindOf(Member(descriptor, "payloadType")) == kind &&
          !Member(descriptor, key).is_null())
        return Member(descriptor, key);
    }
  }
  return kNone;
}

// To watts, or to a price per MWh.
absl::StatusOr<double> ScaleOf(SeriesKind kind, const Json& event, const Json& program,
                               std::string& currency) {
  const bool is_price = kind == SeriesKind::kPrice;
  if (const Json& named = Described("currency", kind, event, program);
      is_price && named.is_string()) {
    if (currency.empty()) currency = named.get<std::string>();
    if (named != currency)
      return Invalid("its prices are in " + bridge::Dump(named) + ", and others in " + currency);
  }
  const Json& units = Described("units", kind, event, program);
  if (units.is_null()) return 1000;
  const std::string unit = units.is_string() ? absl::AsciiStrToUpper(units.get<std::string>()) : "";
  const std::map<std::string, double> scales =
      is_price ? std::map<std::string, double>{{"WH", 1e6}, {"KWH", 1000}, {"MWH", 1}}
               : std::map<std::string, double>{{"W", 1}, {"KW", 1000}, {"MW", 1e6}};
  if (scales.contains(unit)) return scales.at(unit);
  return Invalid(
      absl::StrCat("the unit ", bridge::Dump(units), " is not supported; ",
                   is_price ? "a price is per WH, KWH or MWH" : "a limit is in W, KW or MW"));
}

class EventReader {
 public:
  EventReader(const Json& event, const Json& program, const EventContext& context, Signals& signals)
      : event_(event), program_(program), context_(context), signals_(signals) {}

  absl::Status Read() {
    GRIDLEVEL_TRY_ASSIGN(const Json* intervals, ListAt(event_, "intervals"));
    if (std::ranges::none_of(*intervals,
                             [&](const Json& each) { return HasWantedPayload(each, context_); }))
      return absl::OkStatus();
    GRIDLEVEL_TRY_ASSIGN(usual_, PeriodOf(event_, context_.version));
    if (usual_.is_cancelled()) return absl::OkStatus();
    GRIDLEVEL_TRY(ReadRank());
    GRIDLEVEL_TRY_ASSIGN(const std::optional<IsoDuration> length, LengthOf(event_));
    may_repeat_ = length && !length->is_zero();  // Zero is that field's default.
    GRIDLEVEL_TRY(ReadIntervals(*intervals));
    if (round_.empty()) return absl::OkStatus();
    return may_repeat_ ? Repeat(length->After(begin_)) : AddRound({}, absl::InfiniteFuture());
  }

 private:
  absl::Status ReadRank() {
    const Json& priority = Member(event_, "priority");
    if (!priority.is_null() && !priority.is_number_integer())
      return Invalid("priority is not a whole number");
    priority_ = priority.is_null() ? std::numeric_limits<int64_t>::max() : priority.get<int64_t>();
    for (const char* key : {"createdDateTime", "modificationDateTime"}) {
      const auto stamp = ParseAt(event_, key, ParseIsoTime).value_or(std::nullopt);
      if (stamp && stamp != kAlways) modified_ = stamp;
    }
    return absl::OkStatus();
  }

  absl::Status ReadIntervals(const Json& intervals) {
    std::vector<Period> periods;
    for (const Json& interval : intervals) {
      GRIDLEVEL_TRY_ASSIGN(periods.emplace_back(), PeriodOf(interval, context_.version));
    }
    if (!usual_.start && !periods.front().start)
      return Invalid("neither it nor its first interval has a start");
    // "Now" must not move on with each poll. Only the server's stamp also outlasts a restart.
    const absl::Time now = std::min(context_.first_seen, modified_.value_or(context_.first_seen));
    absl::Time next = usual_.has_own_start() ? *usual_.start : now;
    absl::Duration shift = ShiftOf(usual_).value_or(absl::ZeroDuration());
    for (size_t i = 0; i < periods.size(); ++i) {
      const Period& own = periods[i];
      const absl::Time start = own.has_own_start() ? *own.start : next;
      if (own.has_own_start() || i == 0) shift = ShiftOf(own).value_or(shift);
      if (const std::optional<IsoDuration>& length = own.length ? own.length : usual_.length) {
        next = length->After(start);
      } else {
        const bool is_followed = i + 1 < periods.size();
        if (is_followed && !periods[i + 1].has_own_start())
          return Invalid("an interval has no duration, and the next no start");
        next = is_followed ? *periods[i + 1].start : absl::InfiniteFuture();
        if (next < start) return Invalid("its intervals have no duration, and are out of order");
      }
      if (next <= start || (!may_repeat_ && next + shift <= context_.range.begin)) continue;
      begin_ = std::min(begin_, start + shift);
      end_ = std::max(end_, next + shift);
      GRIDLEVEL_TRY(ReadPayloads(intervals[i], start + shift, next + shift));
    }
    return absl::OkStatus();
  }

  std::optional<absl::Duration> ShiftOf(const Period& period) const {
    if (!period.randomization) return std::nullopt;
    const absl::Duration most = std::min(
        period.randomization->After(absl::UnixEpoch()) - absl::UnixEpoch(), absl::Hours(24));
    return absl::Trunc(most * context_.random, absl::Seconds(1));
  }

  absl::Status ReadPayloads(const Json& interval, absl::Time begin, absl::Time end) {
    const Json& payloads = Member(interval, "payloads");
    if (!payloads.is_array()) return Invalid("an interval has no list of payloads");
    for (const Json& payload : payloads) {
      if (!Member(payload, "type").is_string()) return Invalid("a payload has no type");
      const std::optional<SeriesKind> kind = KindOf(Member(payload, "type"));
      if (!kind || !context_.kinds.contains(*kind)) continue;
      const Json& values = Member(payload, "values");
      if (!values.is_array() || values.empty() || !std::ranges::all_of(values, &Json::is_number))
        return Invalid("a payload's values are not a list of numbers");
      const auto count = static_cast<int64_t>(values.size());
      if (count > 1 && end == absl::InfiniteFuture())
        return Invalid("an endless interval has several values");
      const auto edge = [&](int64_t i) {
        return i == 0 ? begin : i == count ? end : begin + (end - begin) * i / count;
      };
      for (int64_t i = 0; i < count; ++i)
        round_.push_back({*kind, edge(i), edge(i + 1), values[i].get<double>(), priority_,
                          modified_.value_or(kAlways)});
    }
    return absl::OkStatus();
  }

  // The event's own duration repeats its intervals, or cuts them short.
  absl::Status Repeat(absl::Time until) {
    if (end_ >= until) return AddRound({}, until);
    const absl::Duration length = end_ - begin_;
    const absl::Time last = std::min(until, context_.range.end);
    absl::Duration offset = absl::Floor(std::max(context_.range.begin, begin_) - begin_, length);
    for (; begin_ + offset < last; offset += length) GRIDLEVEL_TRY(AddRound(offset, until));
    // Should polls fail for weeks, the lowest limit holds.
    std::optional<Span> lowest;
    for (const Span& span : round_) {
      if (span.kind == SeriesKind::kCapacity && (!lowest || span.value < lowest->value))
        lowest = span;
    }
    if (!lowest) return absl::OkStatus();
    lowest->begin = begin_ + offset;
    lowest->end = until;
    return Add(*lowest);
  }

  absl::Status AddRound(absl::Duration offset, absl::Time until) {
    for (Span span : round_) {
      span.begin += offset;
      span.end = std::min(span.end + offset, until);
      GRIDLEVEL_TRY(Add(span));
    }
    return absl::OkStatus();
  }

  absl::Status Add(Span span) {
    if (++signals_.steps > kMaxSteps)
      return Invalid(absl::StrCat("the events come to over ", kMaxSteps, " values"));
    // Zones count whole seconds.
    for (absl::Time* time : {&span.begin, &span.end}) {
      if (*time < kForEver) *time = absl::FromUnixSeconds(absl::ToUnixSeconds(*time));
    }
    if (span.end <= std::max(span.begin, context_.range.begin)) return absl::OkStatus();
    if (!scales_.contains(span.kind)) {
      GRIDLEVEL_TRY_ASSIGN(scales_[span.kind],
                           ScaleOf(span.kind, event_, program_, signals_.currency));
    }
    const double stated = std::exchange(span.value, span.value * scales_[span.kind]);
    if (!IsInRange(span.kind, span.value))
      return Invalid(absl::StrCat("the value ", stated, " is out of range"));
    signals_.spans.push_back(span);
    return absl::OkStatus();
  }

  const Json& event_;
  const Json& program_;
  const EventContext& context_;
  Signals& signals_;

  Period usual_;  // The event's, which its intervals inherit.
  bool may_repeat_ = false;
  int64_t priority_ = 0;
  std::optional<absl::Time> modified_;
  std::map<SeriesKind, double> scales_;
  // One pass through the intervals, with the values as they are stated.
  std::vector<Span> round_;
  absl::Time begin_ = absl::InfiniteFuture();
  absl::Time end_ = absl::InfinitePast();
};

absl::StatusOr<bool> MatchesTyped(const Json& named, const std::vector<Target>& targets) {
  std::map<std::string, bool> matches;  // For each type that both have.
  for (const Json& entry : named) {
    if (entry.is_string()) return Invalid("its targets are those of OpenADR 3.1; see --protocol");
    const Json& values = Member(entry, "values");
    if (!Member(entry, "type").is_string() || !values.is_array())
      return Invalid("a target lacks its type or its values");
    for (const Target& target : targets) {
      if (Member(entry, "type") != target.type) continue;
      matches[target.type] |= std::ranges::any_of(values, [&](const Json& value) {
        return value == target.value || (value.is_number() && value.dump() == target.value);
      });
    }
  }
  return !matches.empty() &&
         std::ranges::all_of(matches, [](const auto& each) { return each.second; });
}

}  // namespace

absl::StatusOr<bool> IsFor(const Json& object, Version version,
                           const std::vector<Target>& targets) {
  GRIDLEVEL_TRY_ASSIGN(const Json* named, ListAt(object, "targets"));
  if (named->empty()) return true;
  if (version == Version::k30) return MatchesTyped(*named, targets);
  if (!std::ranges::all_of(*named, &Json::is_string))
    return Invalid("its targets are not those of OpenADR 3.1; see --protocol");
  return std::ranges::any_of(targets, [&](const Target& target) {
    return std::find(named->begin(), named->end(), target.value) != named->end();
  });
}

absl::Status AddEvent(const Json& event, const Json& program, const EventContext& context,
                      Signals& signals) {
  return EventReader(event, program, context, signals).Read();
}

}  // namespace gridlevel::openadr
