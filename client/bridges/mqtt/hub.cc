#include "client/bridges/mqtt/hub.h"

#include <list>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/bridges/mqtt/appliance.h"
#include "client/bridges/mqtt/discovery.h"
#include "client/bridges/mqtt/price_feed.h"
#include "client/bridges/mqtt/reading_feed.h"
#include "client/bridges/mqtt/run.h"
#include "client/bridges/mqtt/topics.h"

namespace gridlevel::mqtt {
namespace {

// Messages are acted on at once. This is for timers.
constexpr absl::Duration kUpdatePeriod = absl::Milliseconds(100);

constexpr const char* kCommandLeaves[] = {"request", "cancel", "end", "button", "set-ready-by"};

std::string HomeAssistantStatus(const Config& config) {
  return config.discovery_prefix + "/status";
}

std::set<std::string> FiltersFor(const Config& config) {
  std::set<std::string> filters;
  for (const char* leaf : kCommandLeaves)
    filters.insert(absl::StrCat(config.topic_prefix, "/+/", leaf));
  if (config.discovery) filters.insert(HomeAssistantStatus(config));
  for (const auto& [name, appliance] : config.appliances) {
    for (const std::string& topic : appliance.plug.Topics()) filters.insert(topic);
  }
  for (const auto& [name, meter] : config.readings)
    filters.insert({meter.import.topic, meter.exported.topic});
  filters.insert(config.prices_topic);
  filters.erase("");
  return filters;
}

class Hub final : public bridge::Bridge {
 public:
  Hub(bridge::Loop& loop, const Config& config, std::unique_ptr<Records> records,
      std::map<std::string, Record> stored)
      : config_(config),
        records_(std::move(records)),
        link_(loop, config.common.controller, config.zone, [this] { Update(); }),
        broker_(
            loop, config.broker, config.status_topic(), FiltersFor(config),
            {[this] { OnBrokerChange(); }, [this](const Message& message) { OnMessage(message); }}),
        prices_(loop, config, outbox_) {
    for (auto& [name, record] : stored)
      devices_.try_emplace(name, around_, name, std::move(record));
    for (const auto& [name, settings] : config.appliances) {
      Appliance& appliance =
          appliances_.try_emplace(name, around_, settings, DeviceNamed(name)).first->second;
      for (const std::string& topic : settings.plug.Topics())
        plug_topics_.emplace(topic, std::pair(&appliance, &DeviceNamed(name)));
    }
    for (const auto& [name, settings] : config.readings)
      meters_.emplace_back(config.common.meter_prefix + name, settings, link_, outbox_);
    loop.Every(kUpdatePeriod, [this] { Update(); });
  }

  std::string Where() const override { return "broker=" + config_.broker.address.ToString(); }
  bool IsReady() const override {
    return link_.is_up() && broker_.is_up() && !records_->is_failing();
  }

  void AddMetrics(Samples& samples) const override {
    link_.AddMetrics(samples);
    const Samples::Labels zone = {{"zone", config_.zone}};
    int64_t open = 0;
    for (const auto& [name, device] : devices_) open += int{device.is_open()};
    int64_t lagging = 0;
    for (const auto& [name, appliance] : appliances_) lagging += int{appliance.is_lagging()};
    int64_t readings = 0;
    for (const ReadingFeed& meter : meters_) readings += meter.taken();
    samples.Add("gridlevel_mqtt_broker_reachable", "1 while the bridge is connected to its broker.",
                broker_.is_up(), zone);
    samples.Add("gridlevel_mqtt_storage_failing", "1 while the bridge cannot store its bookings.",
                records_->is_failing(), zone);
    samples.Add("gridlevel_mqtt_pending_messages",
                "Messages that the broker has yet to acknowledge.", broker_.unacknowledged(), zone);
    samples.Add("gridlevel_mqtt_open_bookings", "Devices whose load runs, or is yet to.", open,
                zone);
    samples.Add("gridlevel_mqtt_lagging_plugs", "Plugs that have yet to do as they should.",
                lagging, zone);
    samples.Add("gridlevel_mqtt_messages_total", "Messages from the broker.", messages_, zone);
    samples.Add("gridlevel_mqtt_problems_total", "Bad messages, rejections and failed runs.",
                outbox_.problems(), zone);
    samples.Add("gridlevel_mqtt_failed_runs_total", "Runs that did not take place.",
                outbox_.failures(), zone);
    samples.Add("gridlevel_mqtt_readings_total", "Readings that the zone has taken.", readings,
                zone);
    samples.Add("gridlevel_mqtt_price_lists_total", "Lists of prices that the zone has taken.",
                prices_.taken(), zone);
  }

 private:
  Device& DeviceNamed(const std::string& name) {
    return devices_.try_emplace(name, around_, name, Record()).first->second;
  }

  void Update() {
    for (auto& [name, device] : devices_) device.Update();
    std::erase_if(devices_, [this](const auto& each) { return Forget(each.second); });
    for (ReadingFeed& meter : meters_) meter.Update();
    prices_.Update();
  }

  bool Forget(const Device& device) {
    if (!broker_.is_up() || appliances_.contains(device.name()) || !device.may_be_forgotten())
      return false;
    if (!device.View().id.empty()) outbox_.Withdraw(device.name());
    return records_->Erase(device.name());
  }

  void OnBrokerChange() {
    for (auto& [name, appliance] : appliances_) appliance.plug().Forget();
    for (ReadingFeed& meter : meters_) meter.OnBrokerChange();
    if (!broker_.is_up()) return;
    // The broker may have lost all that it retained.
    Announce();
    for (auto& [name, device] : devices_) device.Reshow();
    Update();
  }

  void Announce() {
    for (auto& [name, device] : devices_) {
      const auto appliance = appliances_.find(name);
      const bool is_appliance = appliance != appliances_.end();
      if (is_appliance)
        broker_.Retain(config_.TopicOf(name, "ready-by"), appliance->second.ready_by());
      const bool is_wanted = is_appliance && config_.discovery;
      if (!is_wanted && !device.record().is_announced()) continue;
      for (const Message& message :
           DiscoveryMessages(config_, name, is_wanted ? &appliance->second.settings() : nullptr))
        broker_.Retain(message.topic, message.payload);
      device.record().set_is_announced(is_wanted);
      if (is_appliance) continue;
      // Nobody would switch its plug on.
      if (AwaitsStart(device.record().run()))
        device.Fail("missed", "the appliance is gone from the configuration");
      broker_.Retain(config_.TopicOf(name, "ready-by"), "");
      outbox_.Withdraw(name);
    }
  }

  void OnMessage(const Message& message) {
    ++messages_;
    // That is how a retained message is cleared.
    if (message.payload.empty()) return;
    if (message.payload.size() > Broker::kMaxPayloadBytes)
      return outbox_.Note(
          message.topic, absl::StrCat("the message has over ", Broker::kMaxPayloadBytes, " bytes"));
    if (message.topic == HomeAssistantStatus(config_) && message.payload == "online" &&
        !message.is_replayed)
      Announce();
    for (auto [each, end] = plug_topics_.equal_range(message.topic); each != end; ++each) {
      const auto [appliance, device] = each->second;
      appliance->plug().OnMessage(message);
      device->Update();
    }
    for (ReadingFeed& meter : meters_) meter.OnMessage(message);
    if (Matches(config_.prices_topic, message.topic)) prices_.OnMessage(message);

    absl::string_view rest = message.topic;
    if (!absl::ConsumePrefix(&rest, config_.topic_prefix + "/")) return;
    const std::vector<std::string> levels = absl::StrSplit(rest, '/');
    if (levels.size() == 2 && std::ranges::count(kCommandLeaves, levels[1]) > 0)
      OnCommand(levels[0], levels[1], message);
  }

  void OnCommand(const std::string& level, const std::string& leaf, const Message& message) {
    if (message.is_replayed)
      return outbox_.Note(message.topic,
                          "a retained command is ignored; publish it without retaining");
    const std::optional<std::string> name = FromLevel(level);
    Order order;
    absl::Status status = name ? CheckDeviceName(*name)
                               : absl::InvalidArgumentError("write a % in a device's name as %25");
    if (status.ok()) {
      const bool is_control = leaf == "button" || leaf == "set-ready-by";
      status = is_control ? Control(*name, leaf, message.payload)
                          : Obey(*name, leaf, message.payload, order);
    }
    if (status.ok()) return devices_.at(*name).Update();
    outbox_.TellLevel(level, {order.id, ReasonOf(status), std::string(status.message())});
  }

  static const char* ReasonOf(const absl::Status& status) {
    if (absl::IsOutOfRange(status)) return "stale";
    if (absl::IsResourceExhausted(status)) return "too_many_devices";
    return absl::IsNotFound(status) ? "unknown_request" : "malformed";
  }

  absl::Status Control(const std::string& name, const std::string& leaf,
                       const std::string& payload) {
    if (!appliances_.contains(name))
      return absl::InvalidArgumentError("the configuration has no appliance of that name");
    Appliance& appliance = appliances_.at(name);
    if (leaf == "set-ready-by") {
      GRIDLEVEL_TRY_ASSIGN(const std::string time, TimeOfDay(payload));
      appliance.SetReadyBy(time);
      broker_.Retain(config_.TopicOf(name, "ready-by"), time);
    } else if (payload == "schedule") {
      appliance.Schedule();
    } else if (payload == "cancel") {
      appliance.Cancel();
    } else {
      return absl::InvalidArgumentError("the buttons are schedule and cancel");
    }
    return absl::OkStatus();
  }

  absl::Status Obey(const std::string& name, const std::string& leaf, const std::string& payload,
                    Order& order) {
    const OrderKind kind = leaf == "request" ? OrderKind::kRequest
                           : leaf == "end"   ? OrderKind::kEnd
                                             : OrderKind::kCancel;
    GRIDLEVEL_TRY(ParseOrder(kind, payload, order));
    if (kind == OrderKind::kRequest) return Request(name, order);
    if (!devices_.contains(name)) return absl::NotFoundError("the device has no request");
    if (kind == OrderKind::kCancel) {
      devices_.at(name).Cancel(order.id);
      return absl::OkStatus();
    }
    GRIDLEVEL_TRY_ASSIGN(const absl::Time end, EndTimeOf(order, link_.now(), config_.timezone));
    devices_.at(name).End(order.id, end, order.left ? v1::ENDING_LEFT : v1::ENDING_FINISHED);
    return absl::OkStatus();
  }

  absl::Status Request(const std::string& name, Order& order) {
    GRIDLEVEL_TRY(CheckAge(order, link_.now(), config_.timezone, config_.max_age));
    if (appliances_.contains(name)) GRIDLEVEL_TRY(appliances_.at(name).Complete(order));
    Ask ask;
    ask.set_digest(order.digest);
    GRIDLEVEL_TRY_ASSIGN(*ask.mutable_submission(),
                         ToSubmission(order, link_.now(), config_.timezone));
    if (!devices_.contains(name) &&
        std::ssize(devices_) - std::ssize(appliances_) >= config_.max_devices)
      return absl::ResourceExhaustedError("the bridge has max-devices already");
    DeviceNamed(name).Request(std::move(ask));
    return absl::OkStatus();
  }

  const Config& config_;
  const std::unique_ptr<Records> records_;
  bridge::ZoneLink link_;
  Broker broker_;
  Outbox outbox_{config_, broker_};
  const Surroundings around_{config_, link_, broker_, outbox_, *records_};
  std::map<std::string, Device> devices_;
  std::map<std::string, Appliance> appliances_;
  std::multimap<std::string, std::pair<Appliance*, Device*>> plug_topics_;
  std::list<ReadingFeed> meters_;
  PriceFeed prices_;
  int64_t messages_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<bridge::Bridge>> StartHub(bridge::Loop& loop, const Config& config) {
  // Another zone or meter prefix means other bookings.
  const std::string scope =
      absl::StrCat(config.zone, "\n", config.common.meter_prefix, "\n", config.topic_prefix);
  GRIDLEVEL_TRY_ASSIGN(std::unique_ptr<Records> records,
                       Records::Open(config.common.data_dir, scope));
  GRIDLEVEL_TRY_ASSIGN(auto stored, records->Load());
  return std::make_unique<Hub>(loop, config, std::move(records), std::move(stored));
}

}  // namespace gridlevel::mqtt
