// Books a dishwasher, and follows its start until it is firm. Usage: example_meter [HOST:PORT]

#include <iostream>

#include "absl/time/clock.h"
#include "client/meter/client.h"

int main(int argc, char** argv) {
  namespace meter = gridlevel::meter;
  std::promise<void> settled;
  std::once_flag once;
  const auto on_change = [&](const meter::Booking& booking) {
    std::cout << (booking.firm ? "firm start " : "planned start ") << booking.start << '\n'
              << std::flush;
    if (booking.firm || !booking.is_open()) std::call_once(once, [&] { settled.set_value(); });
  };
  const auto client = meter::Client::Create(
      {.endpoint = {.address = argc > 1 ? argv[1] : "127.0.0.1:50051"}, .on_change = on_change});
  if (!client.ok()) return std::cerr << client.status() << '\n', 1;

  const absl::Time now = absl::Now();
  const meter::Request request = {.meter_id = "house-17",
                                  .request_id = "dishes-" + absl::FormatTime(now),
                                  .deadline = now + absl::Hours(8),
                                  .duration = absl::Minutes(90),
                                  .power_watts = 2000};
  const meter::Answer answer = (*client)->Submit(request).get();
  if (!answer.status.ok()) return std::cerr << answer.status.message() << '\n', 1;
  settled.get_future().wait();
}
