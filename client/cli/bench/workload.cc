#include "client/cli/bench/workload.h"

#include <random>

#include "absl/strings/str_cat.h"

namespace gridlevel::bench {

std::string Workload::MeterId(int64_t number) const {
  return absl::StrCat("meter-", number % meters);
}

void Workload::Submit(int64_t number, v1::Command* command) const {
  constexpr uint64_t kScramble = 0x9e3779b97f4a7c15;
  std::minstd_rand random((static_cast<uint64_t>(number) * kScramble) >> 33);
  const auto quarter_hours = [&](int low, int high) {
    return 900 * (low + static_cast<int64_t>(random() % (high - low + 1)));
  };
  command->set_tag(number);
  v1::PowerRequest* request = command->mutable_submit()->mutable_request();
  request->set_meter_id(MeterId(number));
  request->set_request_id(absl::StrCat("load-", number));
  const int64_t release = absl::ToUnixSeconds(now) + quarter_hours(4, 48);
  request->mutable_release()->set_seconds(release);
  request->mutable_deadline()->set_seconds(release + quarter_hours(32, 96));
  request->mutable_duration()->set_seconds(quarter_hours(1, 16));
  request->set_power_watts(1000 + 100 * static_cast<int64_t>(random() % 101));
}

void Workload::Cancel(int64_t number, v1::Command* command) const {
  command->mutable_cancel()->set_meter_id(MeterId(number));
  command->mutable_cancel()->set_request_id(absl::StrCat("load-", number));
}

}  // namespace gridlevel::bench
