#include "client/meter/client.h"

#include <algorithm>

#include "absl/time/clock.h"
#include "client/meter/channel.h"
#include "client/meter/ids.h"
#include "client/meter/session.h"
#include "client/meter/stream.h"
#include "core/sync/mutex.h"

namespace gridlevel::meter {
namespace {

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

// The stream's reading thread runs the callbacks.
class Client::Impl final : detail::Stream::Party {
 public:
  explicit Impl(Options options)
      : options_(std::move(options)),
        stream_(options_.endpoint, {options_.min_backoff, options_.max_backoff}, *this),
        session_(options_.zone, options_.meter_ids, ConfirmsMoves(options_)) {}

  void Start() { stream_.Start(); }

  void Stop() {
    {
      const MutexLock lock(mutex_);
      stopping_ = true;
    }
    stream_.Stop();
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
    stream_.Wake();
  }

 private:
  static absl::Status Closed() { return absl::CancelledError("the client was closed"); }

  void Restart() override {
    connected_ = false;
    const MutexLock lock(mutex_);
    session_.Restart();
  }

  std::optional<v1::ConnectRequest> TakeMessage() override {
    const MutexLock lock(mutex_);
    if (!session_.HasMessage()) return std::nullopt;
    return session_.TakeMessage();
  }

  absl::Status Receive(v1::ConnectResponse& response) override {
    std::vector<Notice> notices;
    MutexLock lock(mutex_);
    absl::Status status = session_.Receive(response, absl::Now(), notices);
    const bool has_message = session_.HasMessage();
    const bool owes_confirmations = session_.OwesConfirmations();
    lock.Unlock();
    if (has_message) stream_.Wake();
    if (status.ok() && !std::exchange(connected_, true) && options_.on_connection) {
      options_.on_connection(status);
    }
    made_progress_ |= !notices.empty();
    Tell(notices);
    if (status.ok() && owes_confirmations) Confirm();
    return status;
  }

  bool OnEnd(const absl::Status& why) override {
    if (options_.on_connection) options_.on_connection(why);
    if (WaitingWillNotMend(why)) FailAll(why);
    return std::exchange(made_progress_, false);
  }

  void OnStop() override { FailAll(Closed()); }

  void Confirm() {
    {
      const MutexLock lock(mutex_);
      session_.SendConfirmations();
    }
    stream_.Wake();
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
  detail::Stream stream_;
  // About the current stream, and only for the reading thread.
  bool connected_ = false;
  bool made_progress_ = false;

  Mutex mutex_;

  Session session_ ABSL_GUARDED_BY(mutex_);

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
