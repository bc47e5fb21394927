#include "tests/fault/costly_input.h"

#include <random>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "proto/convert.h"
#include "server/zone/limits.h"
#include "tests/fault/traffic.h"

namespace gridlevel::testing {
namespace {

v1::PowerRequest& AddRequest(v1::Command& command, const std::string& meter_id, int number,
                             absl::Time release, absl::Duration window) {
  v1::PowerRequest& request = *command.mutable_submit()->mutable_request();
  request.set_meter_id(meter_id);
  request.set_request_id(absl::StrCat(number));
  ToProto(release, request.mutable_release());
  ToProto(release + window, request.mutable_deadline());
  return request;
}

}  // namespace

v1::Command StagedRequest(int number, absl::Time release, const CostlyShape& shape) {
  v1::Command command;
  v1::PowerRequest& request = AddRequest(command, kCostlyMeter, number, release, shape.window);
  std::minstd_rand random(number + 1);
  for (int i = 0; i < shape.stages; ++i) {
    v1::Stage& stage = *request.add_stages();
    ToProto(shape.stage_length, stage.mutable_duration());
    stage.set_power_watts((i % 2 == 0 ? 1000 : 4000) + static_cast<int64_t>(random() % 3000));
  }
  return command;
}

v1::Command HourRequest(const std::string& meter_id, int number, absl::Time release,
                        absl::Duration window, int64_t watts) {
  v1::Command command;
  v1::PowerRequest& request = AddRequest(command, meter_id, number, release, window);
  ToProto(absl::Hours(1), request.mutable_duration());
  request.set_power_watts(watts);
  return command;
}

v1::Command CancellationOf(int number) {
  v1::Command command;
  command.mutable_cancel()->set_meter_id(kCostlyMeter);
  command.mutable_cancel()->set_request_id(absl::StrCat(number));
  return command;
}

v1::Command StartReportOf(int number) {
  v1::Command command;
  command.mutable_report_start()->set_meter_id(kCostlyMeter);
  command.mutable_report_start()->set_request_id(absl::StrCat(number));
  return command;
}

v1::Command ResumptionAfter(uint64_t sequence) {
  v1::Command command;
  command.mutable_resume()->add_meter_ids(kCostlyMeter);
  command.mutable_resume()->set_after_sequence(sequence);
  return command;
}

void CreateZone(const Server& server, const std::string& zone, const std::string& settings) {
  server.Call(
      FromText<v1::CreateZoneRequest>(absl::StrCat("zone:'", zone, "' settings{", settings, "}")));
}

void SetCapacity(const Server& server, const std::string& zone, int64_t watts) {
  server.Call(FromText<v1::SetSeriesRequest>(absl::StrCat(
      "zone:'", zone, "' kind:SERIES_KIND_CAPACITY points{time{} value:", watts, "}")));
}

void SetLongestPrices(const Server& server, const std::string& zone, absl::Time from,
                      absl::Duration step) {
  v1::SetSeriesRequest request;
  request.set_zone(zone);
  request.set_kind(v1::SERIES_KIND_PRICE);
  for (int i = 0; i < kMaxStoredSeriesPoints; ++i) {
    v1::SeriesPoint& point = *request.add_points();
    ToProto(from + i * step, point.mutable_time());
    point.set_value(i * 37 % 101);
  }
  server.Call(request);
}

OpenStream::OpenStream(const Server& server) : channel_(OrThrow(Channel::Open(server.endpoint()))) {
  context_.set_deadline(absl::ToChronoTime(absl::Now() + kPatience));
  stream_ = v1::MeterService::NewStub(channel_.get())->Connect(&context_);
}

std::vector<v1::Answer> OpenStream::ReadAnswers() {
  std::vector<v1::Answer> answers;
  for (v1::ConnectResponse response; answers.empty() && stream_->Read(&response);) {
    for (const v1::Update& update : response.updates()) {
      if (update.has_answer()) answers.push_back(update.answer());
    }
  }
  return answers;
}

grpc::StatusCode OpenStream::Finish() {
  stream_->WritesDone();
  while (!ReadAnswers().empty()) {
  }
  return stream_->Finish().error_code();
}

std::deque<OpenStream> OpenFollowers(const Server& server, const std::string& zone, int count,
                                     uint64_t sequence) {
  std::deque<OpenStream> streams;
  for (int i = 0; i < count; ++i) {
    streams.emplace_back(server).Write(MessageOf({ResumptionAfter(sequence)}, zone));
    if (!streams.back().ReadAnswers().at(0).has_resumed()) throw std::runtime_error("not resumed");
  }
  return streams;
}

void SpreadOverJournal(const Server& server, const std::string& zone, absl::Time now, int count) {
  OpenStream stream(server);
  for (int watts = 1; watts <= count; ++watts) {
    v1::Command command = HourRequest(kCostlyMeter, 0, now + absl::Hours(1), absl::Hours(2), watts);
    command.mutable_submit()->set_replace(true);
    stream.Write(MessageOf({command}, zone));
    if (!stream.ReadAnswers().at(0).has_booking()) throw std::runtime_error("not replaced");
  }
}

}  // namespace gridlevel::testing
