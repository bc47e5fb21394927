// Any message from a meter gives a rejection, or a valid job that lies in the future.

#include "proto/convert.h"
#include "server/zone/validation.h"
#include "tests/fuzz/fuzzing.h"

namespace gridlevel::testing {
namespace {

void Validate(const v1::PowerRequest& message, const Timebase& timebase) {
  CheckId("meter_id", message.meter_id());
  CheckId("request_id", message.request_id());
  const std::variant<TimedRequest, Rejection> request = FromProto(message);
  if (std::holds_alternative<Rejection>(request)) return;
  const absl::Time now = absl::FromUnixSeconds(1000);
  const auto result = JobOnArrival(std::get<TimedRequest>(request), now, timebase, Limits());
  const Job* job = std::get_if<Job>(&result);
  if (job != nullptr && message.best_effort()) {
    Require(job->release >= timebase.Floor(now) && job->deadline >= job->release,
            "the window has not passed");
  } else if (job != nullptr) {
    Require(!CheckJob(*job), "the job is valid");
    Require(timebase.Begin(job->release) >= now, "no start lies in the past");
    Require(timebase.Begin(job->deadline) <= std::get<TimedRequest>(request).deadline,
            "the deadline is kept");
  } else {
    Require(!std::get<Rejection>(result).message.empty(), "a rejection has a cause");
  }
}

}  // namespace
}  // namespace gridlevel::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  // It would log each string that is not UTF-8.
  const google::protobuf::LogSilencer silencer;
  gridlevel::v1::PowerRequest message;
  if (message.ParseFromArray(data, static_cast<int>(size))) {
    gridlevel::testing::Validate(message, gridlevel::testing::OptionsFor(size).timebase);
  }
  return 0;
}
