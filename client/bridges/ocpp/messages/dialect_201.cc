// OCPP 2.0.1.

#include "client/bridges/ocpp/messages/dialect.h"
#include "client/bridges/ocpp/messages/meter_values.h"
#include "core/model/input_limits.h"

namespace gridlevel::ocpp {
namespace {

constexpr size_t kMaxTransactionIdBytes = 64;  // OCPP allows 36.
constexpr int kMaxPlugs = 1000;

std::optional<double> Positive(const Field& field) {
  const std::optional<double> number = field.Number();
  return number > 0 ? number : std::nullopt;
}

CarNeeds NeedsIn(const Field& needs) {
  const Field ac = needs["acChargingParameters"];
  CarNeeds read{
      .watt_hours = Positive((ac.is_absent() ? needs["dcChargingParameters"] : ac)["energyAmount"]),
      .departure = needs["departureTime"].Time(),
      .max_amperes = Positive(ac["evMaxCurrent"])};
  const std::string transfer = needs["requestedEnergyTransfer"].Text();
  if (transfer == "AC_single_phase") read.phases = 1;
  if (transfer == "AC_two_phase") read.phases = 2;
  return read;
}

class Dialect201 final : public Dialect {
 public:
  const char* protocol() const override { return "ocpp2.0.1"; }

  const char* NameOf(ErrorKind kind) const override {
    switch (kind) {
      case ErrorKind::kFraming:
        return "RpcFrameworkError";
      case ErrorKind::kUnknownFrameType:
        return "MessageTypeNotSupported";
      case ErrorKind::kFormat:
        return "FormatViolation";
      case ErrorKind::kMissingField:
        return "OccurrenceConstraintViolation";
      default:
        return Ocpp16().NameOf(kind);
    }
  }

  Call SetProfile(const Profile& profile) const override {
    Json schedule = ScheduleOf(profile);
    schedule["id"] = IdOf(profile);
    Json fields = CommonFieldsOf(profile, "ChargingStationMaxProfile");
    fields["id"] = IdOf(profile);
    fields["chargingSchedule"] = Json::array({schedule});
    if (!profile.transaction.empty()) fields["transactionId"] = profile.transaction;
    return {"SetChargingProfile", {{"evseId", profile.connector}, {"chargingProfile", fields}}};
  }

  Call AskUnit() const override {
    Json wanted;
    wanted["component"]["name"] = "SmartChargingCtrlr";
    wanted["variable"]["name"] = "RateUnit";
    return {"GetVariables", {{"getVariableData", Json::array({wanted})}}};
  }

  // A status can be asked for only plug by plug.
  std::vector<Call> AskForState(int connectors) const override {
    std::vector<Call> calls = {{"TriggerMessage", {{"requestedMessage", "TransactionEvent"}}}};
    for (int connector = 1; connector <= connectors; ++connector) {
      const Json evse = {{"id", connector}, {"connectorId", 1}};
      calls.push_back(
          {"TriggerMessage", {{"requestedMessage", "StatusNotification"}, {"evse", evse}}});
    }
    return calls;
  }

  Call StartTransaction(int connector) const override {
    const Json token = {{"idToken", kOwnTag}, {"type", "Central"}};
    return {"RequestStartTransaction",
            {{"evseId", connector}, {"remoteStartId", connector}, {"idToken", token}}};
  }

 private:
  bool HearOwn(const std::string& /*charger*/, const Call& call, Heard& heard) const override {
    const Field payload(call.payload);
    if (call.action == "Authorize") {
      heard.answer["idTokenInfo"]["status"] = "Accepted";
    } else if (call.action == "StatusNotification") {
      HearStatus(payload, heard);
    } else if (call.action == "TransactionEvent") {
      HearTransaction(payload, heard);
    } else if (call.action == "MeterValues") {
      heard.report.connector = payload["evseId"].NeededInteger(0, kMaxConnectors, heard.error);
      ReadMeterValues(payload["meterValue"], heard.report);
    } else if (call.action == "NotifyEVChargingNeeds") {
      heard.report.connector = payload["evseId"].NeededInteger(1, kMaxConnectors, heard.error);
      heard.report.needs = NeedsIn(payload["chargingNeeds"]);
      heard.answer["status"] = "Processing";  // The car then waits for its profile.
    } else if (call.action == "NotifyEVChargingSchedule") {
      heard.answer["status"] = "Accepted";
    } else {
      return false;
    }
    return true;
  }

  static void HearStatus(const Field& payload, Heard& heard) {
    heard.report.connector = payload["evseId"].NeededInteger(0, kMaxConnectors, heard.error);
    heard.report.plug = payload["connectorId"].NeededInteger(0, kMaxPlugs, heard.error);
    const std::string status = payload["connectorStatus"].NeededText(heard.error);
    if (status == "Available") heard.report.presence = Presence::kFree;
    if (status == "Occupied") heard.report.presence = Presence::kOccupied;
  }

  static void HearTransaction(const Field& payload, Heard& heard) {
    Report& report = heard.report;
    const std::string event = payload["eventType"].NeededText(heard.error);
    report.transaction = payload["transactionInfo"]["transactionId"].NeededText(heard.error);
    if (report.transaction.size() > kMaxTransactionIdBytes ||
        HasControlCharacter(report.transaction))
      heard.error = {ErrorKind::kWrongValue,
                     "transactionId is too long, or has control characters"};
    if (!payload["evse"].is_absent())
      report.connector = payload["evse"]["id"].NeededInteger(0, kMaxConnectors, heard.error);

    const std::string state = payload["transactionInfo"]["chargingState"].Text();
    report.step = event == "Started" ? Step::kStarted : Step::kGoesOn;
    // A card alone can start a transaction, which needs no power until a cable is plugged in.
    if (payload["triggerReason"].Text() == "CablePluggedIn") report.step = Step::kStarted;
    if (state == "Idle") report.step = Step::kNone;
    if (event == "Ended") report.step = Step::kStopped;
    report.flow = FlowOf(state);
    report.stamp = payload["timestamp"].Time();
    report.made_offline = payload["offline"].Text() == "true";
    ReadMeterValues(payload["meterValue"], report);

    const Field token = payload["idToken"];
    if (token.is_absent()) return;
    heard.answer["idTokenInfo"]["status"] = "Accepted";
    if (token["type"].Text() != "NoAuthorization" && token["idToken"].Text() != kOwnTag)
      report.tag = token["idToken"].Text();
  }

  std::string UnitsIn(const Field& answer) const override {
    const std::vector<Field> results = answer["getVariableResult"].Items();
    return results.empty() ? "" : results[0]["attributeValue"].Text();
  }
};

}  // namespace

const Dialect& Ocpp201() {
  static const Dialect201 dialect;
  return dialect;
}

}  // namespace gridlevel::ocpp
