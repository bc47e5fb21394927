#include "client/bridges/mqtt/orders.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/bridges/common/common_config.h"
#include "client/bridges/common/json_input.h"
#include "core/text/moment.h"
#include "core/text/quantities.h"
#include "proto/convert.h"
#include "runtime/auth/secrets.h"
#include "runtime/settings/values.h"

namespace gridlevel::mqtt {
namespace {

constexpr size_t kMaxOrderBytes = 16 << 10;

settings::Settings KeysOf(OrderKind kind, Order& order) {
  using settings::Into;
  using settings::Switch;
  using settings::Text;
  std::vector<settings::Option<Order>> own = {{.name = "id", .set = Into(bridge::Id, &Order::id)},
                                              {.name = "sent", .set = Into(Text, &Order::sent)}};
  if (kind == OrderKind::kEnd) {
    own.insert(own.end(), {{.name = "left", .set = Into(Switch, &Order::left)},
                           {.name = "at", .set = Into(Text, &Order::at)}});
  }
  if (kind != OrderKind::kRequest) return Bind(own, order);
  own.insert(own.end(), {{.name = "by", .set = Into(Text, &Order::by)},
                         {.name = "after", .set = Into(Text, &Order::after)},
                         {.name = "best_effort", .set = Into(Switch, &Order::best_effort)},
                         {.name = "never_move", .set = Into(Switch, &Order::never_move)},
                         {.name = "replace", .set = Into(Switch, &Order::replace)}});
  settings::Settings keys = Bind(own, order);
  const settings::Settings of_load = Bind(LoadOptions(), order.load);
  keys.insert(keys.end(), of_load.begin(), of_load.end());
  return keys;
}

absl::Status SetKey(const settings::Settings& keys, const std::string& name,
                    const bridge::Json& value) {
  const auto key =
      std::ranges::find(keys, absl::StrReplaceAll(name, {{"-", "_"}}), &settings::Setting::name);
  if (key == keys.end()) {
    const auto append_name = [](std::string* list, const settings::Setting& each) {
      *list += each.name;
    };
    return absl::InvalidArgumentError(absl::StrCat("there is no key \"", name, "\"; there are ",
                                                   absl::StrJoin(keys, ", ", append_name)));
  }
  if (value.is_null()) return absl::OkStatus();
  if (value.is_structured()) return absl::InvalidArgumentError(name + " takes a single value");
  const absl::Status set = key->set(value.is_string() ? value.get<std::string>() : value.dump());
  return set.ok() ? set : absl::InvalidArgumentError(absl::StrCat(name, ": ", set.message()));
}

absl::StatusOr<absl::Time> SentTimeOf(const Order& order, absl::Time now, absl::TimeZone timezone) {
  if (order.sent.empty()) return now;
  double seconds = 0;
  if (absl::SimpleAtod(order.sent, &seconds)) return absl::UnixEpoch() + absl::Seconds(seconds);
  return ForKey("sent", ParsePastMoment(order.sent, now, timezone));
}

}  // namespace

absl::Status ParseOrder(OrderKind kind, const std::string& payload, Order& order) {
  if (payload.size() > kMaxOrderBytes)
    return absl::InvalidArgumentError(
        absl::StrCat("the message has over ", kMaxOrderBytes, " bytes"));
  GRIDLEVEL_TRY_ASSIGN(bridge::Json json, ForKey("the message", bridge::ParseJson(payload)));
  if (!json.is_object())
    return absl::InvalidArgumentError(
        R"(the message must be a JSON object, such as {"id": "wash-1"})");
  const settings::Settings keys = KeysOf(kind, order);
  absl::Status status;
  for (const auto& [name, value] : json.items()) status.Update(SetKey(keys, name, value));
  GRIDLEVEL_TRY(status);
  if (order.id.empty())
    return absl::InvalidArgumentError(
        "the message needs the request's id, which tells a new request from a double");
  json.erase("sent");
  order.digest = Sha256(json.dump());
  return absl::OkStatus();
}

absl::Status CheckAge(const Order& order, absl::Time now, absl::TimeZone timezone,
                      absl::Duration max_age) {
  GRIDLEVEL_TRY_ASSIGN(const absl::Time sent, SentTimeOf(order, now, timezone));
  // Ahead too, or a time in milliseconds would never be stale.
  if (absl::AbsDuration(now - sent) <= max_age) return absl::OkStatus();
  return absl::OutOfRangeError(absl::StrCat("it was sent at ", TimeText(sent, timezone),
                                            ", which is over ", DurationText(max_age),
                                            " from now, ", TimeText(now, timezone)));
}

absl::StatusOr<absl::Time> EndTimeOf(const Order& order, absl::Time now, absl::TimeZone timezone) {
  return order.at.empty() ? SentTimeOf(order, now, timezone)
                          : ForKey("at", ParsePastMoment(order.at, now, timezone));
}

absl::StatusOr<v1::Submission> ToSubmission(const Order& order, absl::Time now,
                                            absl::TimeZone timezone) {
  v1::Submission submission;
  v1::PowerRequest& request = *submission.mutable_request();
  GRIDLEVEL_TRY_ASSIGN(request, order.load.ToRequest());
  if (order.by.empty())
    return absl::InvalidArgumentError(R"(the request needs a deadline, such as "by": "07:00")");
  GRIDLEVEL_TRY(ForKey("by", ParseMoment(order.by, now, timezone)).status());
  GRIDLEVEL_TRY_ASSIGN(const Window window,
                       ForKey("after", ParseWindow(order.after, order.by, now, timezone)));
  if (window.release) ToProto(*window.release, request.mutable_release());
  ToProto(window.deadline, request.mutable_deadline());
  request.set_request_id(order.id);
  request.set_best_effort(order.best_effort);
  submission.set_replace(order.replace);
  submission.set_moves(order.never_move ? v1::MOVES_NEVER : v1::MOVES_CONFIRMED);
  return submission;
}

}  // namespace gridlevel::mqtt
