#include "client/cli/bench/traffic.h"

#include <algorithm>
#include <deque>
#include <thread>

#include "absl/time/clock.h"
#include "client/cli/failures.h"
#include "client/meter/channel.h"
#include "core/model/status_macros.h"
#include "core/sync/mutex.h"
#include "gridlevel/v1/meter.grpc.pb.h"

namespace gridlevel::bench {
namespace {

constexpr int64_t kMaxUnanswered = 8192;
constexpr int64_t kMaxConnecting = 64;
constexpr absl::Duration kSilenceLimit = absl::Minutes(1);
constexpr absl::Duration kFloodLimit = absl::Minutes(10);

absl::Status CheckAccepted(const v1::Answer& answer) {
  if (!answer.has_rejected()) return absl::OkStatus();
  return absl::FailedPreconditionError("a request was rejected: " +
                                       answer.rejected().rejection().message());
}

// By which a stream's reader holds back its writer.
class AnswerCount {
 public:
  void Add(int64_t answers) {
    const MutexLock lock(mutex_);
    total_ += answers;
    changed_.NotifyOne();
  }

  void End() {
    const MutexLock lock(mutex_);
    ended_ = true;
    changed_.NotifyOne();
  }

  // Or until End().
  void AwaitMoreThan(int64_t answers) {
    const MutexLock lock(mutex_);
    while (!ended_ && total_ <= answers) changed_.Wait(mutex_);
  }

  int64_t total() {
    const MutexLock lock(mutex_);
    return total_;
  }

 private:
  Mutex mutex_;
  CondVar changed_;
  int64_t total_ ABSL_GUARDED_BY(mutex_) = 0;
  bool ended_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace

absl::StatusOr<Flooded> Send(const Workload& workload, const Flood& flood) {
  GRIDLEVEL_TRY_ASSIGN(const Channel channel, Channel::Open(workload.endpoint));
  grpc::ClientContext context;
  channel.Authorize(context);
  context.set_deadline(absl::ToChronoTime(absl::Now() + kFloodLimit));
  const auto stub = v1::MeterService::NewStub(channel.get());
  const auto stream = stub->Connect(&context);

  AnswerCount answers;
  const absl::Time began = absl::Now();
  std::thread writer([&] {
    v1::ConnectRequest message;
    message.set_zone(workload.zone);
    for (int64_t sent = 0; sent < flood.max_commands && absl::Now() - began < flood.max_time;) {
      answers.AwaitMoreThan(sent - kMaxUnanswered);
      message.clear_commands();
      for (; message.commands_size() < flood.batch && sent < flood.max_commands; ++sent) {
        v1::Command* command = message.add_commands();
        flood.cancel ? workload.Cancel(sent, command) : workload.Submit(sent, command);
      }
      if (!stream->Write(message)) return;
    }
    stream->WritesDone();
  });

  absl::Status status;
  for (v1::ConnectResponse response; status.ok() && stream->Read(&response);) {
    int64_t answered = 0;
    for (const v1::Update& update : response.updates()) {
      answered += int{update.has_answer()};
      if (!flood.cancel) status.Update(CheckAccepted(update.answer()));
    }
    answers.Add(answered);
  }
  const absl::Duration elapsed = absl::Now() - began;
  if (!status.ok()) context.TryCancel();
  answers.End();
  writer.join();
  status.Update(cli::ExplainFailure(FromGrpc(stream->Finish()), workload.endpoint));
  if (!status.ok()) return status;
  return Flooded{answers.total(), elapsed};
}

class Crowd::Impl {
 public:
  explicit Impl(const Workload& workload) : workload_(workload) {}

  ~Impl() {
    for (Meter& meter : meters_) meter.context.TryCancel();
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool ok = false; queue_.Next(&tag, &ok);) {
    }
  }

  absl::Status Connect() {
    while (std::ssize(meters_) < workload_.meters) {
      GRIDLEVEL_TRY_ASSIGN(const Channel channel, Channel::Open(workload_.endpoint));
      Meter& meter = meters_.emplace_back();
      channel.Authorize(meter.context);
      meter.stub = v1::MeterService::NewStub(channel.get());
      meter.stream = meter.stub->AsyncConnect(&meter.context, &queue_, &meter.written);
      meter.stream->Read(&meter.response, &meter.read);
      v1::Command hello;
      hello.mutable_resume()->add_meter_ids(workload_.MeterId(std::ssize(meters_) - 1));
      Give(meter, std::move(hello), absl::Now());
      GRIDLEVEL_TRY(AwaitAnswers(kMaxConnecting));
    }
    return AwaitAnswers(0);
  }

  absl::StatusOr<Latency> Submit(int64_t per_second, absl::Duration time) {
    latencies_.clear();
    const absl::Time began = absl::Now();
    const int64_t count = std::max<int64_t>(1, time * per_second / absl::Seconds(1));
    for (int64_t i = 0; i < count; ++i, ++submitted_) {
      const absl::Time due = began + absl::Seconds(i) / per_second;
      while (absl::Now() < due) GRIDLEVEL_TRY(Poll(due));
      v1::Command command;
      workload_.Submit(submitted_, &command);
      Give(meters_[submitted_ % workload_.meters], std::move(command), due);
    }
    GRIDLEVEL_TRY(AwaitAnswers(0));
    std::ranges::sort(latencies_);
    return Latency{.median = latencies_[count / 2],
                   .p99 = latencies_[count * 99 / 100],
                   .max = latencies_.back()};
  }

  int64_t submitted() const { return submitted_; }

 private:
  struct Meter;
  struct Tag {
    Meter* meter;
  };
  struct Meter {
    std::unique_ptr<v1::MeterService::Stub> stub;
    grpc::ClientContext context;
    std::unique_ptr<grpc::ClientAsyncReaderWriter<v1::ConnectRequest, v1::ConnectResponse>> stream;
    Tag read{this};
    Tag written{this};
    bool writing = true;  // Starting the call counts as a write.
    v1::ConnectRequest outbox;
    v1::ConnectResponse response;
    std::vector<absl::Time> due;  // Of the unanswered commands.
  };

  void Give(Meter& meter, v1::Command command, absl::Time due) {
    *meter.outbox.add_commands() = std::move(command);
    meter.due.push_back(due);
    ++unanswered_;
    Flush(meter);
  }

  void Flush(Meter& meter) const {
    if (meter.writing || meter.outbox.commands().empty()) return;
    meter.writing = true;
    meter.outbox.set_zone(workload_.zone);
    meter.stream->Write(meter.outbox, &meter.written);
    meter.outbox.clear_commands();
  }

  absl::Status AwaitAnswers(int64_t left) {
    const absl::Time deadline = absl::Now() + kSilenceLimit;
    while (unanswered_ > left) {
      if (absl::Now() >= deadline) return absl::DeadlineExceededError("the server does not answer");
      GRIDLEVEL_TRY(Poll(deadline));
    }
    return absl::OkStatus();
  }

  // Handles one completion, if there is one in time.
  absl::Status Poll(absl::Time deadline) {
    void* tag = nullptr;
    bool ok = false;
    if (queue_.AsyncNext(&tag, &ok, absl::ToChronoTime(deadline)) !=
        grpc::CompletionQueue::GOT_EVENT) {
      return absl::OkStatus();
    }
    if (!ok) return absl::UnavailableError("a meter's stream broke; are there enough open files?");
    Meter& meter = *static_cast<Tag*>(tag)->meter;
    if (tag == &meter.written) {
      meter.writing = false;
      Flush(meter);
      return absl::OkStatus();
    }
    for (const v1::Update& update : meter.response.updates()) {
      if (!update.has_answer() || meter.due.empty()) continue;
      GRIDLEVEL_TRY(CheckAccepted(update.answer()));
      latencies_.push_back(absl::Now() - meter.due.front());
      meter.due.erase(meter.due.begin());
      --unanswered_;
    }
    meter.stream->Read(&meter.response, &meter.read);
    return absl::OkStatus();
  }

  const Workload workload_;
  grpc::CompletionQueue queue_;
  std::deque<Meter> meters_;
  int64_t submitted_ = 0;
  int64_t unanswered_ = 0;
  std::vector<absl::Duration> latencies_;
};

Crowd::Crowd(const Workload& workload) : impl_(std::make_unique<Impl>(workload)) {}
Crowd::~Crowd() = default;
absl::Status Crowd::Connect() { return impl_->Connect(); }
absl::StatusOr<Latency> Crowd::Submit(int64_t per_second, absl::Duration time) {
  return impl_->Submit(per_second, time);
}
int64_t Crowd::submitted() const { return impl_->submitted(); }

}  // namespace gridlevel::bench
