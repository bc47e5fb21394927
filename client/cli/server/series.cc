// series set, show and clear.

#include <filesystem>
#include <iostream>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "client/cli/server/commands.h"
#include "client/cli/server/remote.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel::cli {
namespace {

SeriesKind KindOf(const std::string& name) {
  if (name == "prices") return SeriesKind::kPrice;
  return name == "capacity" ? SeriesKind::kCapacity : SeriesKind::kBaseLoad;
}

std::optional<double> ParseConstant(SeriesKind kind, const std::string& text) {
  if (kind == SeriesKind::kPrice) {
    double price = 0;
    return absl::SimpleAtod(text, &price) ? std::optional(price) : std::nullopt;
  }
  const absl::StatusOr<double> watts = ParsePower(text);
  return watts.ok() ? std::optional(*watts) : std::nullopt;
}

absl::StatusOr<TimedSeries> ReadSource(const Remote&, const SeriesArguments& arguments) {
  const SeriesKind kind = KindOf(arguments.kind);
  if (const auto constant = ParseConstant(kind, arguments.source))
    return TimedSeries{{kAlways, constant}};
  return absl::InvalidArgumentError("\"" + arguments.source + "\" is not a constant");
}

absl::Status Replace(const Remote& remote, const std::string& name, const TimedSeries& series) {
  v1::SetSeriesRequest request;
  request.set_zone(remote.zone);
  request.set_kind(ToProto(KindOf(name)));
  ToProto(series, request.mutable_points());
  GRIDLEVEL_TRY_ASSIGN(const v1::SetSeriesResponse response, remote.controller.Call(request));
  if (remote.json) {
    remote.PrintJson(response);
    return absl::OkStatus();
  }
  std::cout << (series.empty() ? "Cleared " : "Set ") << name << " of zone " << remote.zone;
  if (series.size() > 1) {
    std::cout << ": " << series.size() << " points from " << remote.Text(series.front().time)
              << " to " << remote.Text(series.back().time);
  }
  std::cout << ". Starts moved: " << response.moved() << ".\n";
  if (response.zone().status().has_overload()) {
    std::cout << "Overload: what was already promised is "
              << OverloadText(remote, response.zone().status().overload()) << ".\n";
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status SetSeries(const Remote& remote, const SeriesArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const TimedSeries series, ReadSource(remote, arguments));
  return Replace(remote, arguments.kind, series);
}

absl::Status ClearSeries(const Remote& remote, const SeriesArguments& arguments) {
  return Replace(remote, arguments.kind, {});
}

absl::Status ShowSeries(const Remote& remote, const std::string& kind) {
  v1::GetSeriesRequest request;
  request.set_zone(remote.zone);
  request.set_kind(ToProto(KindOf(kind)));
  GRIDLEVEL_TRY_ASSIGN(const v1::GetSeriesResponse response, remote.controller.Call(request));
  if (remote.json) {
    remote.PrintJson(response);
  } else if (response.points().empty()) {
    std::cout << "Zone " << remote.zone << " has no " << kind << ".\n";
  } else {
    const bool is_price = KindOf(kind) == SeriesKind::kPrice;
    Rows rows = {{"from", is_price ? "price per MWh" : "power"}};
    for (const v1::SeriesPoint& point : response.points()) {
      const std::string value = is_price ? absl::StrCat(point.value()) : PowerText(point.value());
      rows.push_back({point.has_time() ? remote.Text(point.time()) : "always",
                      point.has_value() ? value : "unknown"});
    }
    PrintTable(rows);
  }
  return absl::OkStatus();
}

}  // namespace gridlevel::cli
