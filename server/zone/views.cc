#include "server/zone/views.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "core/model/status_macros.h"
#include "proto/convert.h"
#include "server/zone/runs.h"
#include "server/zone/site_views.h"

namespace gridlevel {
namespace {

// A listing runs in the zone's turn, so even one whose filter matches nothing must end soon.
constexpr int kMaxScanned = 20'000;
constexpr size_t kMaxStagesPerPage = 50'000;
constexpr int kEntriesPerRead = 32;

struct Page {
  std::string meter_id;  // Empty for all.
  std::string token;
  int size = kMaxPageSize;
};

// Returns the next page's token. A token is the last ids visited, which hold no line break.
absl::StatusOr<std::string> FillPage(const Zone& zone, const Page& page,
                                     absl::FunctionRef<bool(const Booking&)> wanted,
                                     google::protobuf::RepeatedPtrField<v1::Booking>* out) {
  std::string last = page.meter_id + "\n";
  if (!page.token.empty() &&
      (!absl::WebSafeBase64Unescape(page.token, &last) || last.find('\n') == std::string::npos ||
       (!page.meter_id.empty() && !last.starts_with(page.meter_id + "\n")))) {
    return absl::InvalidArgumentError("the page token does not come from this listing");
  }
  const size_t split = last.find('\n');
  const BookingKey after{std::string_view(last).substr(0, split),
                         std::string_view(last).substr(split + 1)};
  std::string next_token;
  const Booking* previous = nullptr;
  int scanned = 0;
  size_t stages = 0;
  zone.bookings().table().Scan(after, [&](const Booking& booking) {
    if (!page.meter_id.empty() && booking.meter_id != page.meter_id) return false;
    if (out->size() == page.size || scanned++ == kMaxScanned || stages > kMaxStagesPerPage) {
      next_token = absl::WebSafeBase64Escape(previous->meter_id + "\n" + previous->request_id);
      return false;
    }
    previous = &booking;
    if (!wanted(booking)) return true;
    ToProto(booking, zone.timebase(), Detail::kWithRequest, out->Add());
    stages += booking.request.stages.size();
    return true;
  });
  return next_token;
}

bool HasPrices(const Zone& zone) { return !zone.site().series.Get(SeriesKind::kPrice).empty(); }

void ToProto(const Figures& figures, v1::DayFigures* out) {
  out->set_peak_watts(figures.peak().value);
  if (const std::optional<double> load_factor = figures.load_factor())
    out->set_load_factor(*load_factor);
}

void DescribeFigures(const Zone& zone, v1::ZoneStatus& status) {
  const Totals& totals = zone.accounts().balance().totals;
  if (HasPrices(zone) || totals.uncontrolled_bill != 0) {
    status.set_bill(totals.bill);
    status.set_uncontrolled_bill(totals.uncontrolled_bill);
  }
  if (const std::optional<Watts> paid = zone.accounts().PaidPeak(zone.grid())) {
    const Timebase slots = zone.timebase();
    const SlotRange period = zone.grid().billing_period.Around(slots.Floor(zone.now()), slots);
    status.set_paid_peak_watts(paid->value);
    gridlevel::ToProto(slots.Begin(period.end), status.mutable_billing_period_end());
  }
  if (const std::optional<DayFigures>& day = zone.accounts().LastDay(zone.grid())) {
    ToProto(day->controlled, status.mutable_last_day());
    ToProto(day->uncontrolled, status.mutable_uncontrolled_last_day());
  }
}

void AddMeasured(const Zone& zone, Slot slot, v1::LoadSlot& load) {
  load.set_reserve_watts(zone.grid().reserve.At(slot).value);
  const auto place = zone.site().metered.all().find("");
  if (place == zone.site().metered.all().end()) return;
  const detail::MeasuredBin& bin = place->second.load.At(slot);
  if (bin.known()) load.set_measured_watts(bin.total.value);
  if (bin.expected) load.set_expected_base_watts(bin.expected->value);
}

}  // namespace

absl::StatusOr<int> PageSize(int requested) {
  if (requested < 0) return absl::InvalidArgumentError("the page size is negative");
  return requested == 0 ? kMaxPageSize : std::min(requested, kMaxPageSize);
}

void Describe(const Zone& zone, v1::Zone* out) {
  out->set_name(zone.name());
  *out->mutable_settings() = ToProto(zone.settings());
  v1::ZoneStatus& status = *out->mutable_status();
  ToProto(zone.now(), status.mutable_now());
  status.set_manual_clock(zone.clock() == ClockKind::kManual);
  status.set_sequence(zone.journal().last_sequence());
  status.set_movable_requests(zone.bookings().counts().movable);
  status.set_firm_requests(zone.bookings().counts().firm);
  status.set_running_requests(zone.bookings().counts().running);
  status.set_waiting_requests(zone.bookings().counts().waiting);
  if (const std::optional<JobId> id = zone.LongestWaiting()) {
    const absl::Duration wait = zone.now() - ReleaseTime(zone.bookings()[*id], zone.timebase());
    ToProto(std::max(absl::ZeroDuration(), wait), status.mutable_longest_wait());
  }

  const Slot current = zone.timebase().Floor(zone.now());
  Watts peak = -kUnlimited;
  zone.accounts().ledger().Walk(
      {current, std::max(zone.accounts().ledger().end(), current + Slots(1))}, zone.grid(),
      [&](const Segment& segment) {
        peak = std::max(peak, segment.total());
        if (segment.slots.begin != current) return;
        status.set_load_watts(segment.total().value);
        status.set_uncontrolled_load_watts((segment.base + segment.load.uncontrolled).value);
      });
  status.set_planned_peak_watts(peak.value);
  if (const Watts capacity = zone.grid().capacity.At(current); capacity != kUnlimited) {
    status.set_capacity_watts(capacity.value);
  }

  const Balance& balance = zone.accounts().balance();
  status.set_energy_watt_hours(balance.totals.energy_watt_slots *
                               absl::ToDoubleHours(zone.settings().slot_length));
  status.set_cost(balance.totals.cost);
  status.set_uncontrolled_cost(balance.totals.uncontrolled_cost);
  balance.ordinary_service.CopyTo(*status.mutable_ordinary_service());
  balance.best_effort_service.CopyTo(*status.mutable_best_effort_service());
  DescribeFigures(zone, status);
  status.set_circuits(static_cast<int>(zone.site().tree->size()) - 1);
  DescribeMeasurements(zone, status);
  if (balance.overload.excess > Watts(0))
    ToProto(balance.overload, zone.timebase(), status.mutable_overload());
}

absl::Status ListBookings(const Zone& zone, const v1::ListBookingsRequest& request,
                          v1::ListBookingsResponse* out) {
  GRIDLEVEL_TRY_ASSIGN(const int size, PageSize(request.page_size()));
  std::array<bool, v1::State_ARRAYSIZE> states{};
  states.fill(request.states().empty());
  for (const int state : request.states()) {
    if (v1::State_IsValid(state)) states[state] = true;
  }
  GRIDLEVEL_TRY_ASSIGN(
      *out->mutable_next_page_token(),
      FillPage(
          zone, {request.meter_id(), request.page_token(), size},
          [&](const Booking& booking) { return states[booking.state]; }, out->mutable_bookings()));
  out->set_sequence(zone.journal().last_sequence());
  return absl::OkStatus();
}

absl::Status GetBookings(const Zone& zone, const v1::GetBookingsRequest& request,
                         v1::GetBookingsResponse* out) {
  if (request.meter_id().empty()) return absl::InvalidArgumentError("meter_id is not set");
  ToProto(zone.now(), out->mutable_now());
  if (request.request_id().empty()) {
    GRIDLEVEL_TRY_ASSIGN(
        *out->mutable_next_page_token(),
        FillPage(
            zone, {request.meter_id(), request.page_token()},
            [](const Booking& booking) { return booking.is_open(); }, out->mutable_bookings()));
  } else if (const auto id =
                 zone.bookings().table().Find({request.meter_id(), request.request_id()})) {
    ToProto(zone.bookings()[*id], zone.timebase(), Detail::kWithRequest, out->add_bookings());
  }
  return absl::OkStatus();
}

absl::Status GetLoad(const Zone& zone, const v1::GetLoadRequest& request,
                     v1::GetLoadResponse* out) {
  const Timebase timebase = zone.timebase();
  const absl::Time begin = request.has_begin() ? FromProto(request.begin()) : zone.now();
  const absl::Time end = request.has_end()
                             ? FromProto(request.end())
                             : timebase.Begin(std::max(zone.accounts().ledger().end(),
                                                       timebase.Floor(zone.now()) + Slots(1)));
  if (std::max(begin, end) == absl::InfiniteFuture())
    return absl::InvalidArgumentError("begin or end is not a valid time");

  SlotRange range{timebase.Floor(std::max(begin, zone.now() - zone.settings().retention)),
                  timebase.Ceil(end)};
  if (range.length() > Slots(kMaxLoadSlots)) {
    range.end = range.begin + Slots(kMaxLoadSlots);
    ToProto(timebase.Begin(range.end), out->mutable_next_begin());
  }
  const bool has_prices = HasPrices(zone);
  zone.accounts().ledger().Walk(range, zone.grid(), [&](const Segment& segment) {
    for (Slot slot = segment.slots.begin; slot < segment.slots.end; ++slot) {
      v1::LoadSlot& load = *out->add_slots();
      ToProto(timebase.Begin(slot), load.mutable_time());
      load.set_base_watts(segment.base.value);
      load.set_firm_watts(segment.load.fixed().value);
      load.set_movable_watts((segment.load.movable + segment.load.planned).value);
      load.set_uncontrolled_watts(segment.load.uncontrolled.value);
      if (segment.capacity != kUnlimited) load.set_capacity_watts(segment.capacity.value);
      if (has_prices) load.set_price(segment.price);
      AddMeasured(zone, slot, load);
    }
  });
  ToProto(timebase.slot_length(), out->mutable_slot_length());
  ToProto(zone.now(), out->mutable_now());
  return absl::OkStatus();
}

absl::Status ReadEvents(const Zone& zone, std::optional<uint64_t> after_sequence,
                        v1::WatchEventsResponse* out) {
  out->set_sequence(after_sequence.value_or(zone.journal().last_sequence()));
  return zone.journal().Read(out->sequence(), kEntriesPerRead, [&](const Event& event) {
    ToProto(event, zone.timebase(), Detail::kWithRequest, out->add_events());
    out->set_sequence(event.sequence);
  });
}

}  // namespace gridlevel
