#include "client/meter/client.h"

#include <algorithm>
#include <random>
#include <thread>

#include "absl/time/clock.h"
#include "client/meter/channel.h"
#include "client/meter/ids.h"
#include "client/meter/session.h"
#include "core/sync/mutex.h"
#include "gridlevel/v1/meter.grpc.pb.h"

namespace gridlevel::meter {
namespace {

using Stream = grpc::ClientReaderWriter<v1::ConnectRequest, v1::ConnectResponse>;

bool WaitingWillNotMend(const absl::Status& status) {
  return absl::IsUnauthenticated(status) || absl::IsPermissionDenied(status) ||
         absl::IsInvalidArgument(status) || absl::IsNotFound(status) ||
         absl::IsUnimplemented(status);
}

bool ConfirmsMoves(const Options& options) { return options.confirm_moves && options.on_change; }

template <typename Give>
std::future<Answer> AsFuture(const Give& give) {
  auto promise = std::make_shared<std::promise<Answer>>();
  std::future<Answer> future = promise->get_future();
  give([promise](const Answer& answer) { promise->set_value(answer); });
  return future;
}

}  // namespace

// One thread connects, reads and runs the callbacks. Each stream has a second one that writes.
class Client::Impl {
 public:
  explicit Impl(Options options)
      : options_(std::move(options)),
        session_(options_.zone, options_.meter_ids, ConfirmsMoves(options_)) {}

  void Start() {
    reader_ = std::thread([this] { Run(); });
  }

  void Stop() {
    {
      const MutexLock lock(mutex_);
      stopping_ = true;
      if (call_ != nullptr) call_->TryCancel();
    }
    stopped_.NotifyOne();
    reader_.join();
  }

  void Give(v1::Command command, AnswerCallback done) {
    if (!done) done = [](const Answer&) {};
    if (!ConfirmsMoves(options_) && command.submit().moves() == v1::MOVES_CONFIRMED) {
      command.mutable_submit()->clear_moves();
    }
    if (const std::optional<Answer> rejection = RejectUnsendable(command)) return done(*rejection);
    MutexLock lock(mutex_);
    if (stopping_ || session_.pending() >= options_.max_pending) {
      const absl::Status status =
          stopping_ ? Closed() : absl::ResourceExhaustedError("too many commands are unanswered");
      lock.Unlock();
      return done({.status = status});
    }
    session_.Enqueue(std::move(command), std::move(done));
    lock.Unlock();
    writable_.NotifyOne();
  }

 private:
  static absl::Status Closed() { return absl::CancelledError("the client was closed"); }

  void Run() {
    std::minstd_rand random(std::random_device{}());
    absl::Duration backoff = options_.min_backoff;
    while (true) {
      const absl::Time began = absl::Now();
      made_progress_ = false;
      const absl::Status status = Converse();
      if (StopsWithin(absl::ZeroDuration())) break;
      if (options_.on_connection) options_.on_connection(status);
      if (WaitingWillNotMend(status)) FailAll(status);

      if (made_progress_ || (connected_ && absl::Now() - began > options_.max_backoff)) {
        backoff = options_.min_backoff;
      }
      // The jitter keeps a town's meters from returning all at once.
      if (StopsWithin(backoff * std::uniform_real_distribution(0.5, 1.0)(random))) break;
      backoff = std::min(2 * backoff, options_.max_backoff);
    }
    FailAll(Closed());
  }

  bool StopsWithin(absl::Duration wait) {
    const auto deadline = std::chrono::steady_clock::now() + absl::ToChronoNanoseconds(wait);
    const MutexLock lock(mutex_);
    while (!stopping_) {
      if (!stopped_.WaitUntil(mutex_, deadline)) break;
    }
    return stopping_;
  }

  // Runs one stream to its end, and says why it ended.
  absl::Status Converse() {
    connected_ = false;
    // A fresh channel has renewed credentials, and none of gRPC's own backoff.
    const absl::StatusOr<Channel> channel = Channel::Open(options_.endpoint);
    if (!channel.ok()) return absl::UnavailableError(channel.status().message());
    grpc::ClientContext call;
    channel->Authorize(call);
    {
      const MutexLock lock(mutex_);
      if (stopping_) return Closed();
      call_ = &call;
      session_.Restart();
    }
    const auto stub = v1::MeterService::NewStub(channel->get());
    const std::unique_ptr<Stream> stream = stub->Connect(&call);
    std::thread writer([&] { Write(*stream); });
    absl::Status status = Read(*stream);
    if (!status.ok()) call.TryCancel();
    {
      const MutexLock lock(mutex_);
      call_ = nullptr;
    }
    writable_.NotifyOne();
    writer.join();
    status.Update(FromGrpc(stream->Finish()));
    return status.ok() ? absl::UnavailableError("the controller ended the stream") : status;
  }

  absl::Status Read(Stream& stream) {
    v1::ConnectResponse response;
    while (stream.Read(&response)) {
      std::vector<Notice> notices;
      MutexLock lock(mutex_);
      absl::Status status = session_.Receive(response, absl::Now(), notices);
      const bool has_message = session_.HasMessage();
      const bool owes_confirmations = session_.OwesConfirmations();
      lock.Unlock();
      if (has_message) writable_.NotifyOne();
      if (status.ok() && !std::exchange(connected_, true) && options_.on_connection) {
        options_.on_connection(status);
      }
      made_progress_ |= !notices.empty();
      Tell(notices);
      if (!status.ok()) return status;
      if (owes_confirmations) Confirm();
    }
    return absl::OkStatus();
  }

  void Confirm() {
    {
      const MutexLock lock(mutex_);
      session_.SendConfirmations();
    }
    writable_.NotifyOne();
  }

  void Write(Stream& stream) {
    while (true) {
      MutexLock lock(mutex_);
      while (call_ != nullptr && !session_.HasMessage()) writable_.Wait(mutex_);
      if (call_ == nullptr) return;
      const v1::ConnectRequest message = session_.TakeMessage();
      lock.Unlock();
      if (!stream.Write(message)) return;
    }
  }

  void FailAll(const absl::Status& status) {
    std::vector<Notice> notices;
    MutexLock lock(mutex_);
    session_.FailAll(status, notices);
    lock.Unlock();
    Tell(notices);
  }

  void Tell(const std::vector<Notice>& notices) const {
    for (const auto& [answer, done] : notices) {
      if (done) {
        done(answer);
      } else if (options_.on_change) {
        options_.on_change(answer.booking);
      }
    }
  }

  const Options options_;
  std::thread reader_;
  // About the current stream, and only for the reading thread.
  bool connected_ = false;
  bool made_progress_ = false;

  Mutex mutex_;
  CondVar writable_;
  CondVar stopped_;
  Session session_ ABSL_GUARDED_BY(mutex_);
  grpc::ClientContext* call_ ABSL_GUARDED_BY(mutex_) = nullptr;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
};

absl::StatusOr<std::unique_ptr<Client>> Client::Create(Options options) {
  if (!CanSendId(options.zone) || !std::ranges::all_of(options.meter_ids, CanSendId)) {
    return absl::InvalidArgumentError("a zone's name or a meter id is too long, or is not UTF-8");
  }
  if (options.min_backoff <= absl::ZeroDuration() || options.max_backoff < options.min_backoff ||
      options.max_backoff > absl::Hours(24)) {
    return absl::InvalidArgumentError("the backoff needs 0 < min_backoff <= max_backoff <= 24h");
  }
  if (const auto channel = Channel::Open(options.endpoint); !channel.ok()) return channel.status();
  return std::unique_ptr<Client>(new Client(std::move(options)));
}

// The thread runs only while `impl_` is whole, because callbacks may reach it.
Client::Client(Options options) : impl_(std::make_unique<Impl>(std::move(options))) {
  impl_->Start();
}

Client::~Client() { impl_->Stop(); }

void Client::Submit(const Request& request, AnswerCallback done) {
  impl_->Give(SubmitCommand(request, /*replace=*/false), std::move(done));
}

void Client::Replace(const Request& request, AnswerCallback done) {
  impl_->Give(SubmitCommand(request, /*replace=*/true), std::move(done));
}

void Client::Cancel(const std::string& meter_id, const std::string& request_id,
                    AnswerCallback done) {
  impl_->Give(CancelCommand({meter_id, request_id}), std::move(done));
}

void Client::ReportStart(const std::string& meter_id, const std::string& request_id,
                         absl::Time start, AnswerCallback done) {
  impl_->Give(ReportStartCommand({meter_id, request_id}, start), std::move(done));
}

void Client::ReportEnd(const std::string& meter_id, const std::string& request_id, absl::Time end,
                       Ending ending, AnswerCallback done) {
  impl_->Give(ReportEndCommand({meter_id, request_id}, end, ending), std::move(done));
}

void Client::ReportReadings(const std::string& meter_id, const std::vector<Reading>& readings,
                            bool other_load_only, AnswerCallback done) {
  impl_->Give(ReportReadingsCommand(meter_id, readings, other_load_only), std::move(done));
}

std::future<Answer> Client::ReportReadings(const std::string& meter_id,
                                           const std::vector<Reading>& readings,
                                           bool other_load_only) {
  return AsFuture([&](AnswerCallback done) {
    ReportReadings(meter_id, readings, other_load_only, std::move(done));
  });
}

std::future<Answer> Client::Submit(const Request& request) {
  return AsFuture([&](AnswerCallback done) { Submit(request, std::move(done)); });
}

std::future<Answer> Client::Replace(const Request& request) {
  return AsFuture([&](AnswerCallback done) { Replace(request, std::move(done)); });
}

std::future<Answer> Client::Cancel(const std::string& meter_id, const std::string& request_id) {
  return AsFuture([&](AnswerCallback done) { Cancel(meter_id, request_id, std::move(done)); });
}

std::future<Answer> Client::ReportStart(const std::string& meter_id, const std::string& request_id,
                                        absl::Time start) {
  return AsFuture(
      [&](AnswerCallback done) { ReportStart(meter_id, request_id, start, std::move(done)); });
}

std::future<Answer> Client::ReportEnd(const std::string& meter_id, const std::string& request_id,
                                      absl::Time end, Ending ending) {
  return AsFuture(
      [&](AnswerCallback done) { ReportEnd(meter_id, request_id, end, ending, std::move(done)); });
}

}  // namespace gridlevel::meter
