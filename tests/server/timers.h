// When the simulation's loads really switch on. A meter that confirms its moves keeps its timer
// until it listens; the others hear every event at once.

#ifndef GRIDLEVEL_TESTS_SERVER_TIMERS_H_
#define GRIDLEVEL_TESTS_SERVER_TIMERS_H_

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "proto/convert.h"
#include "tests/server/support/promise_checker.h"

namespace gridlevel::testing {

class Timers {
 public:
  using Key = std::pair<std::string, std::string>;

  absl::Time& operator[](const Key& key) { return timers_.at(key); }

  // The exact time, of which an event holds only the slot.
  void NoteReport(absl::Time start) { reported_ = start; }
  absl::Time Reported(const Key& key) const { return reports_.at(key); }

  void Follow(const std::vector<v1::Event>& history) {
    for (; seen_ < history.size(); ++seen_) {
      const v1::EventType type = history[seen_].type();
      const v1::Booking& booking = history[seen_].booking();
      const Key key(booking.meter_id(), booking.request_id());
      const bool hears_move =
          type == v1::EVENT_TYPE_MOVED && booking.moves() != v1::MOVES_CONFIRMED;
      if (hears_move || type == v1::EVENT_TYPE_ACCEPTED || type == v1::EVENT_TYPE_REPLACED) {
        timers_[key] = FromProto(booking.start());
      }
      if (type == v1::EVENT_TYPE_START_REPORTED) timers_[key] = reports_[key] = reported_;
      if (!TakesRoom(booking) || booking.ended_early() || booking.best_effort()) timers_.erase(key);
    }
  }

  // Each slot's mean power, with a load's stages as they were rounded.
  std::vector<Run> Runs(const PromiseChecker& checker, const Timebase& timebase) const {
    std::vector<Run> runs;
    for (const auto& [key, start] : timers_) {
      const TimedStages asked =
          std::get<TimedRequest>(FromProto(checker.bookings().at(key).request())).stages;
      const PowerProfile rounded = ToProfile(asked, timebase);
      const Slot first = timebase.Floor(start);
      TimedStages stages = {{start - timebase.Begin(first), Watts(0)}};
      for (const Stage& stage : rounded.stages()) {
        const absl::Duration length =
            asked.size() == 1 ? asked[0].duration : timebase.Length(stage.duration);
        stages.push_back({length, stage.power});
      }
      const PowerProfile real = ToProfile(stages, timebase);
      runs.push_back({&checker.bookings().at(key), {first, first + real.duration(), real}});
    }
    // A best-effort run does not move once its load may start.
    for (const auto& [key, booking] : checker.bookings()) {
      if (booking.best_effort() && TakesRoom(booking))
        runs.push_back({&booking, BookedRun(booking, timebase)});
    }
    return runs;
  }

 private:
  std::map<Key, absl::Time> timers_;
  std::map<Key, absl::Time> reports_;
  absl::Time reported_;
  size_t seen_ = 0;
};

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_SERVER_TIMERS_H_
