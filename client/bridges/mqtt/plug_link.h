// Talks to one plug, and knows only what that has said since the last command or outage.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_PLUG_LINK_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_PLUG_LINK_H_

#include <optional>

#include "client/bridges/mqtt/plug.h"

namespace gridlevel::mqtt {

class PlugLink {
 public:
  PlugLink(const Plug& plug, Broker& broker) : plug_(plug), broker_(broker) {}

  std::optional<bool> is_on() const { return known_.is_on; }
  // Zero while it is off.
  std::optional<double> watts() const { return known_.is_on == false ? 0 : known_.watts; }
  bool is_reachable() const { return broker_.is_up() && known_.is_online != false; }
  // It has just been sent something, and its answer may be on the way.
  bool may_yet_answer() const;

  // Both send nothing if they have just sent the same. Switch() returns whether it has sent.
  bool Switch(bool on);
  void Ask();
  void AllowRepeat() { command_ = question_ = {}; }

  void OnMessage(const Message& message);
  void Forget();

 private:
  struct Sent {
    std::string payload;
    absl::Duration at = -absl::InfiniteDuration();  // An uptime.
  };

  bool Send(const Message& message, Sent& last);

  const Plug& plug_;
  Broker& broker_;
  PlugReport known_;
  Sent command_;
  Sent question_;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_PLUG_LINK_H_
