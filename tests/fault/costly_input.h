// Input that is inside every limit and still makes a zone work hard, for tests and benchmarks.

#ifndef GRIDLEVEL_TESTS_FAULT_COSTLY_INPUT_H_
#define GRIDLEVEL_TESTS_FAULT_COSTLY_INPUT_H_

#include <deque>
#include <memory>
#include <string>

#include "client/meter/channel.h"
#include "gridlevel/v1/meter.grpc.pb.h"
#include "tests/e2e/server.h"

namespace gridlevel::testing {

inline constexpr absl::Duration kDay = absl::Hours(24);

inline constexpr char kCostlyMeter[] = "costly";

struct CostlyShape {
  int stages;
  absl::Duration stage_length;
  absl::Duration window;
};

// Stages of 1 to 7 kW, no two neighbours alike. `number` is its id and seeds its powers.
v1::Command StagedRequest(int number, absl::Time release, const CostlyShape& shape);
// An hour at `watts`.
v1::Command HourRequest(const std::string& meter_id, int number, absl::Time release,
                        absl::Duration window, int64_t watts);
v1::Command CancellationOf(int number);
v1::Command StartReportOf(int number);
v1::Command ResumptionAfter(uint64_t sequence);

// `settings` is a ZoneSettings in text format.
void CreateZone(const Server& server, const std::string& zone, const std::string& settings);
void SetCapacity(const Server& server, const std::string& zone, int64_t watts);
// As many prices as a zone takes, no two neighbours alike.
void SetLongestPrices(const Server& server, const std::string& zone, absl::Time from,
                      absl::Duration step);

// A meter's stream that is cancelled with this object.
class OpenStream {
 public:
  explicit OpenStream(const Server& server);
  ~OpenStream() { Cancel(); }

  bool Write(const v1::ConnectRequest& message) { return stream_->Write(message); }
  // Those of the next response that has any. None once the stream has ended.
  std::vector<v1::Answer> ReadAnswers();
  // Ends its side, and reads what is left.
  grpc::StatusCode Finish();
  void Cancel() { context_.TryCancel(); }

 private:
  Channel channel_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReaderWriter<v1::ConnectRequest, v1::ConnectResponse>> stream_;
};

// Streams that follow the costly meter from `sequence` on, and then read nothing by themselves.
std::deque<OpenStream> OpenFollowers(const Server& server, const std::string& zone, int count,
                                     uint64_t sequence);

// Replaces one booking in `count` commits, so that its events lie in as many rows of the journal.
void SpreadOverJournal(const Server& server, const std::string& zone, absl::Time now, int count);

}  // namespace gridlevel::testing

#endif  // GRIDLEVEL_TESTS_FAULT_COSTLY_INPUT_H_
