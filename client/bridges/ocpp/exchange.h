// The calls and answers on one charger's connection. One call is outstanding in each direction.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_OCPP_EXCHANGE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_OCPP_EXCHANGE_H_

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "client/bridges/ocpp/messages/dialect.h"
#include "client/bridges/ocpp/tally.h"
#include "client/bridges/websocket/socket.h"

namespace gridlevel::ocpp {

class Exchange {
 public:
  // Gets the result; null for an error; and nothing if the charger did not answer in time.
  using OnAnswer = std::function<void(const std::optional<Json>&)>;

  // `charger` and `tally` must outlive it.
  Exchange(const std::string& charger, std::shared_ptr<websocket::Socket> socket,
           const Dialect& dialect, Tally& tally)
      : charger_(charger), socket_(std::move(socket)), dialect_(dialect), tally_(tally) {}
  Exchange(const Exchange&) = delete;
  ~Exchange() { socket_->Close(); }

  const Dialect& dialect() const { return dialect_; }
  bool is_calling() const { return outstanding_.has_value(); }
  // False once a call has timed out with no frame since it was sent, and until the next frame.
  bool is_responsive() const { return is_responsive_; }
  // The longest that the last few answers took.
  absl::Duration answer_time() const;

  // Answers a frame. Returns what it says if it is a good call.
  std::optional<Report> Receive(std::string_view text, absl::Time now);
  void Send(const Call& call, OnAnswer on_answer);
  // Gives up on a call that is older than `timeout`.
  void Expire(absl::Duration timeout);

 private:
  struct Outstanding {
    std::string id;
    absl::Duration sent_at;  // An uptime.
    OnAnswer on_answer;
    bool heard_since = false;
  };

  void Write(std::string text);
  void Refuse(const std::string& id, const Error& error);
  void TakeAnswer(AnswerFrame answer);

  const std::string& charger_;
  const std::shared_ptr<websocket::Socket> socket_;
  const Dialect& dialect_;
  Tally& tally_;
  std::optional<Outstanding> outstanding_;
  std::array<absl::Duration, 8> answer_times_{};
  uint64_t calls_ = 0;
  bool is_responsive_ = true;
  bool has_warned_ = false;
};

}  // namespace gridlevel::ocpp

#endif  // GRIDLEVEL_CLIENT_BRIDGES_OCPP_EXCHANGE_H_
