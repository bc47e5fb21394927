// The connection to the broker. Each one is a clean session, and nothing queued outlives it, so
// neither side hears old commands after an outage.
//
// Only for the loop's thread.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_BROKER_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_BROKER_H_

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "client/bridges/common/loop.h"
#include "client/bridges/common/secret.h"
#include "runtime/net/address.h"

struct mosquitto;

namespace gridlevel::mqtt {

struct BrokerSettings {
  bool uses_tls() const { return tls || !ca_file.empty() || !cert_file.empty(); }

  Address address{"127.0.0.1", 1883};
  bool tls = false;
  std::string ca_file;
  std::string cert_file;
  std::string key_file;
  std::string username;
  bridge::Secret password;
  std::string client_id;
};

struct Message {
  std::string topic;
  std::string payload;
  // The broker had retained it, so it can be of any age.
  bool is_replayed = false;
};

class Broker {
 public:
  // Longer payloads are cut to one byte more than this.
  static constexpr size_t kMaxPayloadBytes = 256 << 10;

  struct Handlers {
    std::function<void()> on_change;  // Of is_up().
    std::function<void(const Message&)> on_message;
  };
  using OnTaken = std::function<void()>;

  // `status_topic` says "online" or "offline", and is retained.
  Broker(bridge::Loop& loop, BrokerSettings settings, std::string status_topic,
         std::set<std::string> filters, Handlers handlers);

  // Connected and subscribed.
  bool is_up() const { return is_up_; }
  size_t unacknowledged() const { return awaited_.size(); }

  // Both do nothing unless it is up. `on_taken` is called once the broker has the message, and
  // never if the connection breaks first.
  void Publish(const std::string& topic, const std::string& payload, OnTaken on_taken = {});
  void Retain(const std::string& topic, const std::string& payload, OnTaken on_taken = {});

 private:
  void Send(const std::string& topic, const std::string& payload, bool retain, OnTaken on_taken);
  void Turn();
  absl::Status Connect();
  absl::Status SetCredentials();
  void SetCallbacks();
  absl::Status Transfer();
  void OnConnected(int code);
  void OnSubscribed(int count, const int* granted);
  void GoDown(const absl::Status& why);

  const BrokerSettings settings_;
  const std::string status_topic_;
  const std::set<std::string> filters_;
  const Handlers handlers_;

  // It ends without a goodbye, so that the broker publishes the will.
  std::unique_ptr<mosquitto, void (*)(mosquitto*)> client_;
  bool is_up_ = false;
  absl::Duration due_;  // The uptime of the next attempt, or of giving this one up.
  absl::Duration pause_;
  std::string last_failure_;
  std::string fault_;  // What a callback has found wrong.
  std::map<int, OnTaken> awaited_;
  // From the callbacks, which must not call back into the library's loop.
  std::vector<std::function<void()>> news_;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_BROKER_H_
