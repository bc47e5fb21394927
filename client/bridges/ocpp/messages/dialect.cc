#include "client/bridges/ocpp/messages/dialect.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace gridlevel::ocpp {
namespace {

// Well inside the silence after which a charger counts as gone.
constexpr int kHeartbeatSeconds = 120;

// Of either version. Their answer is empty.
constexpr std::string_view kNotifications[] = {"ClearedChargingLimit",
                                               "DiagnosticsStatusNotification",
                                               "FirmwareStatusNotification",
                                               "LogStatusNotification",
                                               "NotifyChargingLimit",
                                               "NotifyCustomerInformation",
                                               "NotifyDisplayMessages",
                                               "NotifyEvent",
                                               "NotifyMonitoringReport",
                                               "NotifyReport",
                                               "PublishFirmwareStatusNotification",
                                               "ReportChargingProfiles",
                                               "ReservationStatusUpdate",
                                               "SecurityEventNotification",
                                               "SignedFirmwareStatusNotification"};
constexpr std::string_view kCertificateCalls[] = {"Get15118EVCertificate", "GetCertificateStatus",
                                                  "SignCertificate"};

}  // namespace

const Dialect* Dialect::Find(std::string_view protocol) {
  for (const Dialect* dialect : {&Ocpp16(), &Ocpp201()}) {
    if (protocol == dialect->protocol()) return dialect;
  }
  return nullptr;
}

Heard Dialect::Hear(const std::string& charger, const Call& call, absl::Time now) const {
  Heard heard;
  if (call.action == "BootNotification") {
    heard.report.booted = true;
    heard.answer = {
        {"status", "Accepted"}, {"currentTime", TimeField(now)}, {"interval", kHeartbeatSeconds}};
  } else if (call.action == "Heartbeat") {
    heard.answer["currentTime"] = TimeField(now);
  } else if (call.action == "DataTransfer") {
    heard.answer["status"] = "UnknownVendorId";
  } else if (std::ranges::count(kCertificateCalls, call.action) > 0) {
    heard.error = {ErrorKind::kUnsupportedAction, "the bridge handles no certificates"};
  } else if (!HearOwn(charger, call, heard) &&
             std::ranges::count(kNotifications, call.action) == 0) {
    heard.error = {ErrorKind::kUnknownAction, "a charger has no such action"};
  }
  return heard;
}

std::optional<RateUnit> Dialect::UnitIn(const Json& answer) const {
  std::optional<RateUnit> unit;
  const std::string units = absl::AsciiStrToLower(UnitsIn(Field(answer)));
  for (const absl::string_view name : absl::StrSplit(units, absl::ByAnyChar(", "))) {
    if (name == "a" || name == "current") return RateUnit::kAmperes;
    if (name == "w" || name == "power") unit = RateUnit::kWatts;
  }
  return unit;
}

Call Dialect::AskToBoot() { return {"TriggerMessage", {{"requestedMessage", "BootNotification"}}}; }

Json Dialect::ScheduleOf(const Profile& profile) {
  Json schedule = {{"chargingRateUnit", profile.unit == RateUnit::kWatts ? "W" : "A"}};
  if (profile.start) schedule["startSchedule"] = TimeField(*profile.start);
  for (const auto& [from_second, limit] : profile.periods) {
    schedule["chargingSchedulePeriod"].push_back(
        {{"startPeriod", from_second}, {"limit", limit}, {"numberPhases", profile.phases}});
  }
  return schedule;
}

Json Dialect::CommonFieldsOf(const Profile& profile, const char* station_purpose) {
  const char* const purposes[] = {"TxProfile", "TxDefaultProfile", station_purpose};
  return {{"stackLevel", profile.stack_level},
          {"chargingProfilePurpose", purposes[static_cast<int>(profile.purpose)]},
          {"chargingProfileKind", profile.start ? "Absolute" : "Relative"}};
}

// A profile replaces the one with its id, so none has to be cleared.
int Dialect::IdOf(const Profile& profile) {
  return 1 + static_cast<int>(profile.purpose) * (kMaxConnectors + 1) + profile.connector;
}

Flow Dialect::FlowOf(const std::string& state) {
  if (state == "Charging") return Flow::kCharging;
  if (state == "SuspendedEV") return Flow::kCarPaused;
  return state == "SuspendedEVSE" ? Flow::kChargerPaused : Flow::kUnknown;
}

bool IsAccepted(const Json& answer) {
  return absl::EqualsIgnoreCase(Field(answer)["status"].Text(), "Accepted");
}

}  // namespace gridlevel::ocpp
