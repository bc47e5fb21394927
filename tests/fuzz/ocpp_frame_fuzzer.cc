// Any bytes from a charger give a frame, whose answer is a good frame with the same id. A text that
// is JSON is read as it stands.

#include "client/bridges/ocpp/messages/dialect.h"
#include "tests/fuzz/require.h"

namespace {

using gridlevel::testing::Require;
namespace ocpp = gridlevel::ocpp;

void RequireAnswer(const std::string& text, const std::string& id) {
  const ocpp::Frame frame = ocpp::ParseFrame(text);
  const auto* answer = std::get_if<ocpp::AnswerFrame>(&frame);
  Require(ocpp::Json::accept(text) && answer != nullptr && answer->id == id,
          "the answer names its call");
}

void Hear(const ocpp::Dialect& dialect, const ocpp::CallFrame& frame) {
  const ocpp::Heard heard = dialect.Hear("CP1", frame.call, absl::UnixEpoch());
  if (heard.error)
    return RequireAnswer(
        ocpp::ErrorText(frame.id, dialect.NameOf(heard.error->kind), heard.error->text), frame.id);
  RequireAnswer(ocpp::ResultText(frame.id, heard.answer), frame.id);
  const ocpp::Report& report = heard.report;
  Require(report.connector >= 0 && report.connector <= ocpp::kMaxConnectors,
          "the connector is in range");
  Require(std::isfinite(report.measurement.watts.value_or(0)) &&
              std::isfinite(report.measurement.watt_hours.value_or(0)),
          "measurements are numbers");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string text(data, data + size);
  const ocpp::Frame frame = ocpp::ParseFrame(text);
  const auto* call = std::get_if<ocpp::CallFrame>(&frame);
  for (const ocpp::Dialect* dialect : {&ocpp::Ocpp16(), &ocpp::Ocpp201()}) {
    if (call != nullptr) Hear(*dialect, *call);
    if (const auto* bad = std::get_if<ocpp::BadFrame>(&frame))
      RequireAnswer(ocpp::ErrorText(bad->id, dialect->NameOf(bad->error.kind), bad->error.text),
                    bad->id);
    if (const auto* answer = std::get_if<ocpp::AnswerFrame>(&frame)) {
      dialect->UnitIn(answer->payload);
      ocpp::IsAccepted(answer->payload);
    }
  }
  const ocpp::Json strict = ocpp::Json::parse(text, nullptr, /*allow_exceptions=*/false);
  if (call != nullptr && strict.is_array() && strict.size() > 3 && strict[3].is_object())
    Require(call->call.payload == strict[3] && strict[1] == call->id,
            "tidying changes no good frame");
  return 0;
}
