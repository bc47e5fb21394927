#include "client/bridges/mqtt/broker.h"

#include <mosquitto.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <utility>

#include "client/bridges/common/uptime.h"
#include "core/model/status_macros.h"
#include "runtime/log/log.h"

namespace gridlevel::mqtt {
namespace {

constexpr absl::Duration kTurnPeriod = absl::Milliseconds(10);
// A flood then waits at the broker, and the loop gets to its timers.
constexpr int kPacketsPerTurn = 200;
constexpr absl::Duration kFirstPause = absl::Milliseconds(100);
constexpr absl::Duration kLongestPause = absl::Seconds(5);
constexpr absl::Duration kConnectTimeout = absl::Seconds(10);
constexpr int kKeepaliveSeconds = 15;
constexpr int kAtLeastOnce = 1;
constexpr int kMessagesInFlight = 1000;
constexpr int kSubscriptionRefused = 0x80;

absl::Status Checked(int code) {
  if (code == MOSQ_ERR_SUCCESS) return absl::OkStatus();
  if (code == MOSQ_ERR_KEEPALIVE) return absl::UnavailableError("it has gone silent");
  const bool is_system = code == MOSQ_ERR_ERRNO;
  return absl::UnavailableError(is_system ? std::generic_category().message(errno)
                                          : mosquitto_strerror(code));
}

const char* OrNull(const std::string& text) { return text.empty() ? nullptr : text.c_str(); }

// Without this, an encrypted key would prompt on the terminal.
int NoKeyPassword(char*, int, int, void*) { return 0; }

}  // namespace

Broker::Broker(bridge::Loop& loop, BrokerSettings settings, std::string status_topic,
               std::set<std::string> filters, Handlers handlers)
    : settings_(std::move(settings)),
      status_topic_(std::move(status_topic)),
      filters_(std::move(filters)),
      handlers_(std::move(handlers)),
      client_(nullptr, mosquitto_destroy) {
  mosquitto_lib_init();
  loop.Every(kTurnPeriod, [this] { Turn(); });
}

void Broker::Publish(const std::string& topic, const std::string& payload, OnTaken on_taken) {
  Send(topic, payload, false, std::move(on_taken));
}

void Broker::Retain(const std::string& topic, const std::string& payload, OnTaken on_taken) {
  Send(topic, payload, true, std::move(on_taken));
}

void Broker::Send(const std::string& topic, const std::string& payload, bool retain,
                  OnTaken on_taken) {
  if (!is_up_) return;
  int id = 0;
  const int code =
      mosquitto_publish(client_.get(), &id, topic.c_str(), static_cast<int>(payload.size()),
                        payload.data(), kAtLeastOnce, retain);
  // If the connection is at fault, the next turn finds that.
  if (code == MOSQ_ERR_SUCCESS) awaited_[id] = std::move(on_taken);
}

void Broker::Turn() {
  if (client_ == nullptr && bridge::Uptime() < due_) return;
  const absl::Status status = client_ == nullptr ? Connect() : Transfer();
  for (const auto& tell : std::exchange(news_, {})) tell();
  if (!fault_.empty()) return GoDown(absl::UnavailableError(fault_));
  if (!status.ok()) return GoDown(status);
  if (!is_up_ && bridge::Uptime() > due_) GoDown(absl::UnavailableError("it does not answer"));
}

absl::Status Broker::Connect() {
  client_.reset(mosquitto_new(settings_.client_id.c_str(), /*clean_session=*/true, this));
  if (client_ == nullptr) return Checked(MOSQ_ERR_ERRNO);
  mosquitto_int_option(client_.get(), MOSQ_OPT_SEND_MAXIMUM, kMessagesInFlight);
  mosquitto_int_option(client_.get(), MOSQ_OPT_TCP_NODELAY, 1);
  SetCallbacks();
  GRIDLEVEL_TRY(SetCredentials());
  const std::string will = "offline";
  GRIDLEVEL_TRY(Checked(mosquitto_will_set(client_.get(), status_topic_.c_str(),
                                           static_cast<int>(will.size()), will.data(), kAtLeastOnce,
                                           /*retain=*/true)));
  const auto& [host, port] = settings_.address;
  absl::Status begun =
      Checked(mosquitto_connect_async(client_.get(), host.c_str(), port, kKeepaliveSeconds));
  due_ = bridge::Uptime() + kConnectTimeout;
  return begun;
}

absl::Status Broker::SetCredentials() {
  if (!settings_.username.empty()) {
    GRIDLEVEL_TRY_ASSIGN(const std::string password, settings_.password.Read());
    GRIDLEVEL_TRY(Checked(
        mosquitto_username_pw_set(client_.get(), settings_.username.c_str(), OrNull(password))));
  }
  if (!settings_.uses_tls()) return absl::OkStatus();
  // The library takes a client's certificate only beside a path of authorities.
  const char* system_authorities = settings_.ca_file.empty() ? "/etc/ssl/certs" : nullptr;
  return Checked(mosquitto_tls_set(client_.get(), OrNull(settings_.ca_file), system_authorities,
                                   OrNull(settings_.cert_file), OrNull(settings_.key_file),
                                   NoKeyPassword));
}

void Broker::SetCallbacks() {
  mosquitto* client = client_.get();
  mosquitto_connect_callback_set(client, [](mosquitto*, void* self, int code) {
    static_cast<Broker*>(self)->OnConnected(code);
  });
  mosquitto_subscribe_callback_set(client,
                                   [](mosquitto*, void* self, int, int count, const int* granted) {
                                     static_cast<Broker*>(self)->OnSubscribed(count, granted);
                                   });
  mosquitto_publish_callback_set(client, [](mosquitto*, void* self, int id) {
    Broker& broker = *static_cast<Broker*>(self);
    const auto taken = broker.awaited_.extract(id);
    if (taken && taken.mapped()) broker.news_.push_back(taken.mapped());
  });
  mosquitto_message_callback_set(
      client, [](mosquitto*, void* self, const mosquitto_message* heard) {
        Broker& broker = *static_cast<Broker*>(self);
        Message message{.topic = heard->topic, .is_replayed = heard->retain};
        const size_t size = std::min<size_t>(heard->payloadlen, kMaxPayloadBytes + 1);
        if (size > 0) message.payload.assign(static_cast<const char*>(heard->payload), size);
        broker.news_.emplace_back(
            [&broker, message = std::move(message)] { broker.handlers_.on_message(message); });
      });
  // Only its log says what is wrong with a certificate.
  mosquitto_log_callback_set(client, [](mosquitto*, void* self, int level, const char* text) {
    std::string& fault = static_cast<Broker*>(self)->fault_;
    if (level == MOSQ_LOG_ERR && fault.empty()) fault = text;
  });
}

absl::Status Broker::Transfer() {
  for (int packets = 0; packets < kPacketsPerTurn; ++packets) {
    pollfd socket{mosquitto_socket(client_.get()), POLLIN};
    const bool has_input = poll(&socket, 1, 0) > 0;
    // With TLS, the library takes a failed connection for one that is still under way.
    if (!is_up_ && (socket.revents & (POLLERR | POLLHUP)) != 0 && fault_.empty()) {
      const absl::Status read = Checked(mosquitto_loop(client_.get(), 0, 1));
      return read.ok() ? absl::UnavailableError("it has refused or closed the connection") : read;
    }
    GRIDLEVEL_TRY(Checked(mosquitto_loop(client_.get(), 0, 1)));
    if (!has_input) break;
  }
  return absl::OkStatus();
}

void Broker::OnConnected(int code) {
  if (code != 0) {
    fault_ = mosquitto_connack_string(code);
    return;
  }
  std::vector<char*> filters;
  filters.reserve(filters_.size());
  for (const std::string& filter : filters_) filters.push_back(const_cast<char*>(filter.c_str()));
  mosquitto_subscribe_multiple(client_.get(), nullptr, static_cast<int>(filters.size()),
                               filters.data(), kAtLeastOnce, 0, nullptr);
}

void Broker::OnSubscribed(int count, const int* granted) {
  auto filter = filters_.begin();
  for (int i = 0; i < count && filter != filters_.end(); ++i, ++filter) {
    if (granted[i] == kSubscriptionRefused) fault_ = "it refuses the subscription to " + *filter;
  }
  if (!fault_.empty()) return;
  news_.emplace_back([this] {
    is_up_ = true;
    pause_ = absl::ZeroDuration();
    last_failure_.clear();
    Log(LogLevel::kInfo, "connected to the broker", {{"broker", settings_.address.ToString()}});
    handlers_.on_change();

    Retain(status_topic_, "online");
  });
}

void Broker::GoDown(const absl::Status& why) {
  client_.reset();
  awaited_.clear();
  fault_.clear();
  pause_ = std::clamp(2 * pause_, kFirstPause, kLongestPause);
  due_ = bridge::Uptime() + pause_;
  const std::string cause(why.message());
  if (std::exchange(last_failure_, cause) != cause)
    Log(LogLevel::kError, "cannot reach the broker",
        {{"broker", settings_.address.ToString()}, {"cause", cause}});
  if (std::exchange(is_up_, false)) handlers_.on_change();
}

}  // namespace gridlevel::mqtt
