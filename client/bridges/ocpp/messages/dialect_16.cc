// OCPP 1.6J.

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/bridges/ocpp/messages/dialect.h"
#include "client/bridges/ocpp/messages/meter_values.h"
#include "runtime/auth/secrets.h"

namespace gridlevel::ocpp {
namespace {

// From 1 to 2^31 - 1. It depends only on the call, so a start that is sent again, even to a bridge
// that has restarted, names the same transaction.
int32_t NumberFor(const std::string& charger, const Json& start) {
  const std::string digest = Sha256(charger + start.dump());
  uint32_t number = 0;
  for (int i = 0; i < 4; ++i) number = (number << 8) | static_cast<unsigned char>(digest[i]);
  return static_cast<int32_t>(1 + number % INT32_MAX);
}

// A transaction that began offline may have 0 or -1, which name none.
std::optional<int32_t> NumberIn(const std::string& text) {
  int32_t number = 0;
  return absl::SimpleAtoi(text, &number) && number > 0 ? std::optional(number) : std::nullopt;
}

std::string TransactionIn(const Field& payload) {
  const std::optional<int32_t> number = NumberIn(payload["transactionId"].Text());
  return number ? absl::StrCat(*number) : "";
}

class Dialect16 final : public Dialect {
 public:
  const char* protocol() const override { return "ocpp1.6"; }

  const char* NameOf(ErrorKind kind) const override {
    switch (kind) {
      case ErrorKind::kFraming:
      case ErrorKind::kFormat:
        return "FormationViolation";
      case ErrorKind::kUnknownFrameType:
      case ErrorKind::kMissingField:
        return "ProtocolError";
      case ErrorKind::kWrongType:
        return "TypeConstraintViolation";
      case ErrorKind::kWrongValue:
        return "PropertyConstraintViolation";
      case ErrorKind::kUnknownAction:
        return "NotImplemented";
      case ErrorKind::kUnsupportedAction:
        return "NotSupported";
    }
    return "GenericError";
  }

  Call SetProfile(const Profile& profile) const override {
    Json fields = CommonFieldsOf(profile, "ChargePointMaxProfile");
    fields["chargingProfileId"] = IdOf(profile);
    fields["chargingSchedule"] = ScheduleOf(profile);
    if (const auto number = NumberIn(profile.transaction)) fields["transactionId"] = *number;
    return {"SetChargingProfile",
            {{"connectorId", profile.connector}, {"csChargingProfiles", fields}}};
  }

  Call AskUnit() const override { return {"GetConfiguration", {{"key", Json::array({kUnitKey})}}}; }

  std::vector<Call> AskForState(int connectors) const override {
    std::vector<Call> calls = {{"TriggerMessage", {{"requestedMessage", "StatusNotification"}}}};
    for (int connector = 1; connector <= connectors; ++connector)
      calls.push_back(
          {"TriggerMessage", {{"requestedMessage", "MeterValues"}, {"connectorId", connector}}});
    return calls;
  }

  Call StartTransaction(int connector) const override {
    return {"RemoteStartTransaction", {{"connectorId", connector}, {"idTag", kOwnTag}}};
  }

 private:
  static constexpr char kUnitKey[] = "ChargingScheduleAllowedChargingRateUnit";

  bool HearOwn(const std::string& charger, const Call& call, Heard& heard) const override {
    const Field payload(call.payload);
    Report& report = heard.report;
    if (call.action == "Authorize") {
      heard.answer["idTagInfo"]["status"] = "Accepted";
    } else if (call.action == "StatusNotification") {
      HearStatus(payload, heard);
    } else if (call.action == "StartTransaction") {
      HearStart(payload, NumberFor(charger, call.payload), heard);
    } else if (call.action == "StopTransaction") {
      report = {.step = Step::kStopped,
                .transaction = TransactionIn(payload),
                .stamp = payload["timestamp"].Time()};
      report.measurement.watt_hours = payload["meterStop"].Number();
      if (!payload["idTag"].is_absent()) heard.answer["idTagInfo"]["status"] = "Accepted";
    } else if (call.action == "MeterValues") {
      std::optional<Error> ignored;  // A charger would send the call again and again.
      report.connector = payload["connectorId"].NeededInteger(0, kMaxConnectors, ignored);
      report.transaction = TransactionIn(payload);
      if (!report.transaction.empty()) report.step = Step::kGoesOn;
      ReadMeterValues(payload["meterValue"], report);
    } else {
      return false;
    }
    return true;
  }

  static void HearStatus(const Field& payload, Heard& heard) {
    Report& report = heard.report;
    report.connector = payload["connectorId"].NeededInteger(0, kMaxConnectors, heard.error);
    const std::string status = payload["status"].NeededText(heard.error);
    report.flow = FlowOf(status);
    if (report.flow != Flow::kUnknown) {
      report.presence = Presence::kOccupied;
      report.step = Step::kGoesOn;
    } else if (status == "Preparing") {
      report.presence = Presence::kPlugged;
    } else if (status == "Unavailable") {
      report.presence = Presence::kOutOfService;
    } else if (status == "Available" || status == "Finishing" || status == "Reserved") {
      report.presence = Presence::kFree;
    }
  }

  static void HearStart(const Field& payload, int32_t number, Heard& heard) {
    heard.report = {
        .connector = payload["connectorId"].NeededInteger(1, kMaxConnectors, heard.error),
        .step = Step::kStarted,
        .transaction = absl::StrCat(number),
        .stamp = payload["timestamp"].Time(),
        .tag = payload["idTag"].Text(),
        .measurement = {.watt_hours = payload["meterStart"].Number()}};
    if (heard.report.tag == kOwnTag) heard.report.tag.clear();
    heard.answer["transactionId"] = number;
    heard.answer["idTagInfo"]["status"] = "Accepted";
  }

  std::string UnitsIn(const Field& answer) const override {
    for (const Field& entry : answer["configurationKey"].Items()) {
      if (entry["key"].Text() == kUnitKey) return entry["value"].Text();
    }
    return "";
  }
};

}  // namespace

const Dialect& Ocpp16() {
  static const Dialect16 dialect;
  return dialect;
}

}  // namespace gridlevel::ocpp
