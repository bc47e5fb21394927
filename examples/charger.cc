// Asks for what a car can get, and reports when it is full: here, after a second.
// Usage: example_charger [HOST:PORT]

#include <iostream>

#include "absl/time/clock.h"
#include "client/meter/client.h"

int main(int argc, char** argv) {
  namespace meter = gridlevel::meter;
  std::promise<meter::State> waited;
  std::once_flag once;
  // A charger keeps its car on from `start` to `end` of the latest booking that may run.
  const auto on_change = [&](const meter::Booking& booking) {
    if (booking.may_run())
      std::cout << "on from " << booking.start << " to " << booking.end << '\n';
    if (booking.state == meter::State::kRunning || !booking.is_open())
      std::call_once(once, [&] { waited.set_value(booking.state); });
  };
  const auto client = meter::Client::Create(
      {.endpoint = {.address = argc > 1 ? argv[1] : "127.0.0.1:50051"}, .on_change = on_change});
  if (!client.ok()) return std::cerr << client.status() << '\n', 1;

  const absl::Time now = absl::Now();
  const meter::Request request = {.meter_id = "bay-4",
                                  .request_id = "car-" + absl::FormatTime(now),
                                  .deadline = now + absl::Hours(4),
                                  .energy_watt_hours = 50'000,
                                  .power_watts = 11'000,
                                  .best_effort = true};
  meter::Answer answer = (*client)->Submit(request).get();
  if (!answer.status.ok()) return std::cerr << answer.status.message() << '\n', 1;
  if (waited.get_future().get() != meter::State::kRunning) return std::cerr << "no run\n", 1;

  absl::SleepFor(absl::Seconds(1));
  answer = (*client)
               ->ReportEnd(request.meter_id, request.request_id, absl::Now(),
                           gridlevel::Ending::kFinished)
               .get();
  if (!answer.status.ok()) return std::cerr << answer.status.message() << '\n', 1;
  std::cout << "full at " << answer.booking.end << '\n';
}
