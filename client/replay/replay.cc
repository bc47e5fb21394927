#include "client/replay/replay.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/functional/function_ref.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/meter/client.h"
#include "client/meter/ids.h"
#include "client/meter/wire.h"
#include "client/replay/due_ends.h"
#include "client/replay/send_readings.h"
#include "core/model/problem.h"
#include "core/model/status_macros.h"
#include "core/online/arrival_order.h"
#include "core/online/work_bounds.h"
#include "core/sync/mutex.h"
#include "proto/convert.h"

namespace gridlevel {
namespace {

constexpr int64_t kWeekSeconds = 7 * 24 * 3600;
constexpr int64_t kLongestPeriodSeconds = 1024 * kWeekSeconds;
// Both well under a meter's limits, on what it keeps and on the work that it causes at one time.
constexpr size_t kJobsPerMeter = 1000;
constexpr size_t kWorkPerMeter = 4'000'000;
constexpr absl::Duration kPatience = absl::Seconds(10);
constexpr absl::Duration kRetryInterval = absl::Milliseconds(100);

// The shifts after which every policy's blocks, and the days of the week, line up again.
int64_t Period(std::span<const Job> jobs, int64_t slot_seconds) {
  const auto [shortest, longest] = std::ranges::minmax(jobs, {}, &Job::duration);
  const int64_t duration = longest.duration().value;
  auto blocks = static_cast<int64_t>(std::bit_ceil(static_cast<uint64_t>(duration)));
  if (shortest.duration() == longest.duration()) blocks = std::lcm(blocks, duration);
  const int64_t with_weeks = std::lcm(blocks, std::lcm(kWeekSeconds, slot_seconds) / slot_seconds);
  return with_weeks <= kLongestPeriodSeconds / slot_seconds ? with_weeks : blocks;
}

absl::Status Patiently(absl::FunctionRef<absl::Status()> call) {
  const absl::Time give_up = absl::Now() + kPatience;
  absl::Status status;
  while (absl::IsUnavailable(status = call()) && absl::Now() < give_up)
    absl::SleepFor(kRetryInterval);
  return status;
}

// It is the same in each replay, and short however long the circuit's name is.
std::string PrefixOf(const Circuit& circuit) {
  return circuit.name.empty() ? "replay-"
                              : absl::StrCat("replay-on-", absl::Hex(MeterKey(circuit.name)), "-");
}

Phases TerminalsOf(Outlet outlet, const CircuitTree& circuits) {
  Phases terminals = kAllPhases;
  while (circuits.PhasesAt(outlet.circuit, terminals) != outlet.phases) --terminals;
  return terminals;
}

class Replayer {
 public:
  Replayer(const Endpoint& endpoint, const v1::Zone& zone, std::span<const Job> jobs,
           std::span<const Visit> visits, const ReplayOptions& options, OperatorClient controller)
      : endpoint_(endpoint),
        zone_(zone),
        jobs_(jobs),
        visits_(visits),
        options_(options),
        controller_(std::move(controller)),
        timebase_(FromProto(zone.settings().slot_length())),
        clock_offset_(FromProto(zone.status().now()) - absl::Now()),
        results_(jobs.size()),
        ends_(jobs, visits) {}

  absl::StatusOr<std::vector<Replayed>> Run(std::span<const std::string> ids) {
    NameJobs(ids);
    GRIDLEVEL_TRY(Connect());
    const std::vector<JobId> order = ArrivalOrder(jobs_);
    const SlotRange horizon = Horizon(jobs_);
    const Slot stop = std::min(options_.until.value_or(kEndOfTime), horizon.end);
    paced_to_ = lived_through_ = horizon.begin;
    measured_before_ = RememberedBefore(horizon.begin, timebase_).begin;

    size_t sent = 0;
    while (sent < order.size() && jobs_[order[sent]].release <= stop) {
      const Slot release = jobs_[order[sent]].release;
      GRIDLEVEL_TRY(Reach(release));
      for (; sent < order.size() && jobs_[order[sent]].release == release; ++sent) {
        Arrive(order[sent]);
      }
      GRIDLEVEL_TRY(AwaitAnswers());
      if (options_.progress) options_.progress(sent);
    }
    if (stop == horizon.end) {
      if (zone_.status().manual_clock()) {
        GRIDLEVEL_TRY(Reach(stop));
      }
      GRIDLEVEL_TRY(LiveThrough(stop));
      if (zone_.status().manual_clock()) GRIDLEVEL_TRY(AdvanceClock(TimeOf(stop)));
      if (!visits_.empty()) GRIDLEVEL_TRY(CatchUp());
      GRIDLEVEL_TRY(AwaitFirmStarts());
    } else if (sent > 0) {
      GRIDLEVEL_TRY(Reach(stop));
      GRIDLEVEL_TRY(CatchUp());
    }
    client_.reset();
    const MutexLock lock(mutex_);
    return std::move(results_);
  }

 private:
  // The zone's sequence number keeps the meters of one replay apart from those of the last.
  void NameJobs(std::span<const std::string> ids) {
    size_t work = 0;
    for (size_t i = 0; i < ids.size(); ++i) {
      work += static_cast<size_t>(MostWorkToMove(jobs_[i]));
      const size_t number = i / kJobsPerMeter + work / kWorkPerMeter;
      const Outlet outlet = jobs_[i].outlet;
      const std::string prefix = absl::StrCat(PrefixOf((*options_.circuits)[outlet.circuit]),
                                              zone_.status().sequence(), "-");
      meter::RequestKey key(absl::StrCat(prefix, number), ids[i]);
      // The zone learns the habits of each meter, and may give each a limit.
      if (IsBestEffort(i))
        key.first = absl::StrCat(prefix, "meter-", absl::Hex(visits_[i].meter.value_or(i)));
      if (outlet.meter != 0) key.first = absl::StrCat(prefix, "meter-", outlet.meter);
      if (key.second.empty() || !meter::CanSendId(key.second) ||
          std::ranges::any_of(key.second, absl::ascii_iscntrl) || index_.contains(key)) {
        key.second = absl::StrCat("renamed-by-replay-", i + 1);
      }
      index_[key] = i;
      keys_.push_back(std::move(key));
    }
  }

  absl::Status Connect() {
    GRIDLEVEL_TRY_ASSIGN(client_,
                         meter::Client::Create(
                             {.endpoint = endpoint_,
                              .zone = zone_.name(),
                              .on_change = [this](const auto& booking) { OnChange(booking); },
                              .on_connection = [this](const auto& status) { OnConnection(status); },
                              .max_backoff = absl::Seconds(1),
                              .max_pending = 2 * jobs_.size(),
                              // As in a simulation, every move is heard at once.
                              .confirm_moves = false}));
    return absl::OkStatus();
  }

  void OnChange(const meter::Booking& booking) {
    const auto found = index_.find({booking.meter_id, booking.request_id});
    if (found == index_.end()) return;
    const size_t job = found->second;
    const MutexLock lock(mutex_);
    if (booking.state == meter::State::kCancelled) {
      results_[job] = Rejection{Reason::kCancelled, "it was cancelled during the replay"};
    } else if (booking.state == meter::State::kLost) {
      results_[job] = Rejection{Reason::kUnknownRequest, "the controller no longer knows it"};
    } else {
      const std::optional<SlotRange> run = RunOf(booking);
      if (booking.is_open()) ends_.Note(job, run);
      results_[job] = WhatRuns(job, run);
      if (booking.state == meter::State::kWaiting) results_[job] = StillWaiting();
      last_booked_ = job;
    }
    if (booking.is_open() && !booking.firm) {
      movable_.insert(job);
    } else if (movable_.erase(job) > 0 && movable_.empty()) {
      changed_.NotifyOne();
    }
  }

  std::optional<SlotRange> RunOf(const meter::Booking& booking) const {
    if (booking.state == meter::State::kWaiting || booking.start == absl::InfiniteFuture())
      return std::nullopt;
    return SlotRange{timebase_.Floor(booking.start) - options_.shift,
                     timebase_.Floor(booking.end) - options_.shift};
  }

  // A replay that stops early has not yet reported every end.
  SlotRange WhatRuns(size_t job, std::optional<SlotRange> run) const {
    if (!run) return {};
    if (visits_.empty()) return *run;
    return {run->begin, std::clamp(visits_[job].EndFrom(run->begin).slot, run->begin, run->end)};
  }

  void OnConnection(const absl::Status& status) {
    const MutexLock lock(mutex_);
    down_since_ = status.ok() ? absl::InfiniteFuture() : std::min(down_since_, absl::Now());
    if (absl::Now() - down_since_ > kPatience) failure_.Update(status);
    changed_.NotifyOne();
  }

  absl::Time TimeOf(Slot slot) const { return timebase_.Begin(slot + options_.shift); }

  bool IsBestEffort(size_t index) const { return !visits_.empty() && visits_[index].best_effort; }

  void Arrive(size_t index) {
    const Job& job = jobs_[index];
    if (IsBestEffort(index) && job.window() == Slots(0)) {
      const MutexLock lock(mutex_);
      results_[index] = SlotRange();
      return;
    }
    Submit(index, /*again=*/false);
    if (!visits_.empty() && visits_[index].departure == job.release)
      ReportEnd(index, {job.release, Ending::kLeft});
  }

  void ExpectAnswer() {
    const MutexLock lock(mutex_);
    ++unanswered_;
  }

  void ReportEnd(size_t index, Visit::End end) {
    ExpectAnswer();
    const auto& [meter_id, request_id] = keys_[index];
    client_->ReportEnd(meter_id, request_id, TimeOf(end.slot), end.ending,
                       [this](const meter::Answer& answer) {
                         const MutexLock answered(mutex_);
                         if (!answer.reason) failure_.Update(answer.status);
                         if (--unanswered_ == 0) changed_.NotifyOne();
                       });
  }

  void Submit(size_t index, bool again) {
    const Job& job = jobs_[index];
    meter::Request request = {.meter_id = keys_[index].first,
                              .request_id = keys_[index].second,
                              .release = TimeOf(job.release),
                              .deadline = TimeOf(job.deadline),
                              .best_effort = IsBestEffort(index),
                              .phases = TerminalsOf(job.outlet, *options_.circuits)};
    for (const Stage& stage : job.profile.stages()) {
      request.stages.push_back({timebase_.Length(stage.duration), stage.power.value});
    }
    ExpectAnswer();
    client_->Submit(request, [this, index, again](const meter::Answer& answer) {
      const MutexLock answered(mutex_);
      if (!answer.reason) {
        failure_.Update(answer.status);
      } else if (!again) {
        Rejection& rejection = results_[index].emplace<Rejection>(Rejection{
            *answer.reason, std::string(answer.status.message()), std::nullopt, answer.limit});
        if (answer.earliest_deadline)
          rejection.earliest_deadline = timebase_.Floor(*answer.earliest_deadline) - options_.shift;
      }
      if (--unanswered_ == 0) changed_.NotifyOne();
    });
  }

  // The answer to a resend comes behind every event that the clock has caused.
  absl::Status CatchUp() {
    MutexLock lock(mutex_);
    const std::optional<size_t> job = movable_.empty() ? last_booked_ : *movable_.begin();
    lock.Unlock();
    if (job) Submit(*job, /*again=*/true);
    return AwaitAnswers();
  }

  // A load that is not yet firm may start in any slot, and end in the next.
  Slot NextLook() {
    const MutexLock lock(mutex_);
    return movable_.empty() && !options_.measured
               ? ends_.next()
               : std::min(ends_.next(), lived_through_ + Slots(1));
  }

  // Reports each end up to the beginning of `last`, at its time.
  absl::Status LiveThrough(Slot last) {
    if (visits_.empty() && !options_.measured) return absl::OkStatus();
    for (Slot slot = NextLook(); slot <= last; slot = NextLook()) {
      GRIDLEVEL_TRY(GoTo(slot, absl::ZeroDuration()));
      lived_through_ = std::max(lived_through_, slot);
      if (visits_.empty()) continue;
      GRIDLEVEL_TRY(CatchUp());
      MutexLock lock(mutex_);
      const auto due = ends_.TakeThrough(slot);
      lock.Unlock();
      for (const auto& [index, end] : due) ReportEnd(index, end);
      GRIDLEVEL_TRY(AwaitAnswers());
    }
    lived_through_ = last;
    return absl::OkStatus();
  }

  absl::Status AwaitAnswers() {
    const MutexLock lock(mutex_);
    while (unanswered_ > 0 && failure_.ok()) changed_.Wait(mutex_);
    return failure_;
  }

  absl::Status AwaitFirmStarts() {
    const MutexLock lock(mutex_);
    while (!movable_.empty() && failure_.ok()) changed_.Wait(mutex_);
    return failure_;
  }

  // Goes to the last moment at which the slot is open.
  absl::Status Reach(Slot slot) {
    absl::Duration lead = FromProto(zone_.settings().notice());
    if (!zone_.status().manual_clock())
      lead += std::min(timebase_.slot_length() / 2, absl::Seconds(15));
    GRIDLEVEL_TRY(LiveThrough(slot - timebase_.Ceil(lead)));
    return GoTo(slot, lead);
  }

  absl::Status GoTo(Slot slot, absl::Duration lead) {
    GRIDLEVEL_TRY(MoveClock(slot, lead));
    return options_.measured ? ReportMeasuredBefore(slot - timebase_.Ceil(lead)) : absl::OkStatus();
  }

  absl::Status ReportMeasuredBefore(Slot slot) {
    const SlotRange ended{std::exchange(measured_before_, std::max(slot, measured_before_)), slot};
    for (std::vector<Reading>& readings : ReportsOf(*options_.measured, ended, timebase_)) {
      for (Reading& reading : readings) reading.time += timebase_.Length(options_.shift);
      GRIDLEVEL_TRY(Patiently([&] {
        return SendReadings(controller_, zone_.name(), zone_.settings().measured_by(), readings,
                            /*other_load_only=*/true)
            .status();
      }));
    }
    return absl::OkStatus();
  }

  absl::Status MoveClock(Slot slot, absl::Duration lead) {
    if (!zone_.status().manual_clock()) {
      absl::SleepFor(TimeOf(slot) - lead - clock_offset_ - absl::Now());
      return absl::OkStatus();
    }
    while (options_.pace > absl::ZeroDuration() && paced_to_ < slot) {
      next_tick_ = std::max(next_tick_ + options_.pace, absl::Now());
      absl::SleepFor(next_tick_ - absl::Now());
      if (++paced_to_ < slot) GRIDLEVEL_TRY(AdvanceClock(TimeOf(paced_to_) - lead));
    }
    return AdvanceClock(TimeOf(slot) - lead);
  }

  absl::Status AdvanceClock(absl::Time time) {
    if (time <= advanced_to_) return absl::OkStatus();
    advanced_to_ = time;
    v1::AdvanceClockRequest request;
    ToProto(time, request.mutable_time());
    return Patiently([&] { return controller_.Call(request).status(); });
  }

  const Endpoint& endpoint_;
  const v1::Zone& zone_;
  const std::span<const Job> jobs_;
  const std::span<const Visit> visits_;
  const ReplayOptions& options_;
  const OperatorClient controller_;
  const Timebase timebase_;
  const absl::Duration clock_offset_;
  std::vector<meter::RequestKey> keys_;
  absl::flat_hash_map<meter::RequestKey, size_t> index_;
  Slot paced_to_;
  Slot lived_through_;
  Slot measured_before_;
  absl::Time advanced_to_ = absl::InfinitePast();
  absl::Time next_tick_ = absl::Now();

  Mutex mutex_;  // For what the client's callbacks touch.
  CondVar changed_;
  std::vector<Replayed> results_ ABSL_GUARDED_BY(mutex_);
  DueEnds ends_ ABSL_GUARDED_BY(mutex_);
  std::optional<size_t> last_booked_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_set<size_t> movable_ ABSL_GUARDED_BY(mutex_);
  size_t unanswered_ ABSL_GUARDED_BY(mutex_) = 0;
  absl::Time down_since_ ABSL_GUARDED_BY(mutex_) = absl::InfiniteFuture();
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);

  std::unique_ptr<meter::Client> client_;  // Last, so that its callbacks stop first.
};

}  // namespace

std::string ReplayMeters(const Circuit& circuit) { return PrefixOf(circuit) + "*"; }

Slots ReplayShift(std::span<const Job> jobs, const v1::Zone& zone) {
  if (jobs.empty()) return Slots(0);
  const Timebase timebase(FromProto(zone.settings().slot_length()));
  const absl::Time soonest = FromProto(zone.status().now()) + FromProto(zone.settings().notice());
  const Slot first = Horizon(jobs).begin;
  if (!zone.status().manual_clock()) {
    const absl::Duration margin = std::min(timebase.slot_length(), absl::Seconds(15));
    return std::max(Slots(0), timebase.Ceil(soonest + margin) - first);
  }
  const int64_t behind = (timebase.Ceil(soonest) - first).value;
  if (behind <= 0) return Slots(0);
  const int64_t period = Period(jobs, zone.settings().slot_length().seconds());
  return Slots((behind + period - 1) / period * period);
}

absl::StatusOr<std::vector<Replayed>> Replay(const Endpoint& endpoint, const v1::Zone& zone,
                                             std::span<const std::string> ids,
                                             std::span<const Job> jobs,
                                             std::span<const Visit> visits,
                                             const ReplayOptions& options) {
  if (jobs.empty()) return std::vector<Replayed>();
  GRIDLEVEL_TRY_ASSIGN(OperatorClient controller, OperatorClient::Open(endpoint));
  return Replayer(endpoint, zone, jobs, visits, options, std::move(controller)).Run(ids);
}

}  // namespace gridlevel
