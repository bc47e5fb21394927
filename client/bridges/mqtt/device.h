// One device, which has at most one open booking: takes its orders to the zone, and keeps its
// retained topic true. Whatever the zone has yet to hear is in the record, so nothing depends on
// which of the bridge, the broker and the controller was away.

#ifndef GRIDLEVEL_CLIENT_BRIDGES_MQTT_DEVICE_H_
#define GRIDLEVEL_CLIENT_BRIDGES_MQTT_DEVICE_H_

#include <functional>
#include <optional>
#include <string>

#include "client/bridges/common/followed_meter.h"
#include "client/bridges/mqtt/outbox.h"
#include "client/bridges/mqtt/records.h"

namespace gridlevel::mqtt {

// What all devices share.
struct Surroundings {
  const Config& config;
  bridge::ZoneLink& link;
  Broker& broker;
  Outbox& outbox;
  Records& records;
};

class Device final : bridge::FollowedMeter::Listener {
 public:
  // A start this close to the booked one is not worth a report.
  static constexpr absl::Duration kOnTime = absl::Seconds(30);

  Device(const Surroundings& around, std::string name, Record record);

  const std::string& name() const { return name_; }
  Record& record() { return record_; }
  BookingView View() const;
  // Its load is yet to run, or runs.
  bool is_open() const;
  // False for a moment after connecting, while the zone may be about to say otherwise.
  bool is_sure() const;
  // Nothing is left to do or to show.
  bool may_be_forgotten() const;

  // Without one, the device is taken to switch on by its own timer. It is called in each Update().
  void SetSwitch(std::function<void()> steer) { steer_ = std::move(steer); }

  // These three tell the device of any problem. Call Update() after them.
  void Request(Ask ask);
  void Cancel(const std::string& id);
  void End(const std::string& id, absl::Time time, v1::Ending ending);

  // For the present run.
  void Start(absl::Time time);
  void Stop(absl::Time time, v1::Ending ending);
  // The run has not taken place, and the zone is told so.
  void Fail(const std::string& reason, const std::string& message);

  void Update();
  // Has the next Update() publish the booking again.
  void Reshow() { shown_.reset(); }

 private:
  void OnSnapshot(const std::vector<v1::Booking>& open) override;
  void OnEvent(const v1::Event& event) override;
  void OnAnswer(const v1::Command& command, const v1::Answer& answer) override;
  void OnSnapshotRefused(const v1::Rejection& rejection) override;
  bool PassesOn(const v1::Command& command, v1::Reason reason) const override;

  const Run& run() const { return record_.run(); }
  bool IsRun(const std::string& id) const {
    return record_.has_run() && run().booking().request_id() == id;
  }
  bool IsAsked(const std::string& id) const;
  bool StartedOffTime() const;
  void Tell(const std::string& id, const std::string& reason, const std::string& message);

  void ExpireAsk();
  void GiveUpAsk(const Problem& problem);
  void FollowTimer();
  void Show();
  std::optional<v1::Command> NextCommand();
  v1::Command StopCommand() const;
  void OnAskAnswered(const v1::Answer& answer);
  void OnDoubtAnswered(const v1::Answer& answer);
  void Accept(const v1::Booking& booking);
  void BeginRun();

  const Surroundings around_;
  const std::string name_;
  Record record_;
  bridge::FollowedMeter meter_;
  std::function<void()> steer_;
  const std::shared_ptr<bool> alive_ = std::make_shared<bool>();

  std::optional<BookingView> shown_;
  bool is_doubted_ = false;  // A snapshot lacked the booking, and the zone has yet to say why.
  absl::Duration sure_at_;   // The uptime at which it last was.
  bool is_cancel_refused_ = false;
  std::optional<absl::Time> reported_start_;
  std::optional<uint64_t> confirmed_sequence_;
};

}  // namespace gridlevel::mqtt

#endif  // GRIDLEVEL_CLIENT_BRIDGES_MQTT_DEVICE_H_
