// series set, show and clear.

#include <iostream>

#include "absl/strings/str_cat.h"
#include "client/cli/controller/remote.h"
#include "client/cli/controller/settings.h"
#include "client/cli/series_names.h"
#include "core/model/status_macros.h"
#include "core/text/quantities.h"
#include "proto/convert.h"

namespace gridlevel::cli {
namespace {

absl::StatusOr<TimedSeries> ReadSource(const Remote& remote, const SeriesArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(files::ReadOptions options, ToReadOptions(arguments.reading));
  GRIDLEVEL_TRY_ASSIGN(const v1::Zone zone, remote.controller.GetZone(remote.zone));
  options.timebase = Timebase(FromProto(zone.settings().slot_length()));
  GRIDLEVEL_TRY_ASSIGN(files::SeriesFile file,
                       LoadSeries(arguments.kind, arguments.source, options));
  if (file.series.size() > 1 && file.series.back().time < FromProto(zone.status().now())) {
    Warn("the whole series lies before the zone's time, " + remote.Text(zone.status().now()));
  }
  return std::move(file.series);
}

absl::Status SendAndPrint(const Remote& remote, SeriesKind kind, const TimedSeries& series) {
  GRIDLEVEL_TRY_ASSIGN(const v1::SetSeriesResponse response, SendSeries(remote, kind, series));
  if (remote.json) {
    remote.PrintJson(response);
    return absl::OkStatus();
  }
  std::cout << (series.empty() ? "Cleared " : "Set ") << SeriesName(kind) << " of zone "
            << remote.zone;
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

absl::StatusOr<v1::GetSeriesResponse> FetchSeries(const Remote& remote, SeriesKind kind) {
  v1::GetSeriesRequest request;
  request.set_zone(remote.zone);
  request.set_kind(ToProto(kind));
  return remote.controller.Call(request);
}

absl::StatusOr<v1::SetSeriesResponse> SendSeries(const Remote& remote, SeriesKind kind,
                                                 const TimedSeries& series) {
  v1::SetSeriesRequest request;
  request.set_zone(remote.zone);
  request.set_kind(ToProto(kind));
  ToProto(series, request.mutable_points());
  return remote.controller.Call(request);
}

absl::Status ReplaceSeries(const Remote& remote, const SeriesArguments& arguments) {
  GRIDLEVEL_TRY_ASSIGN(const TimedSeries series, ReadSource(remote, arguments));
  return SendAndPrint(remote, arguments.kind, series);
}

absl::Status ClearSeries(const Remote& remote, const SeriesArguments& arguments) {
  return SendAndPrint(remote, arguments.kind, {});
}

absl::Status ShowSeries(const Remote& remote, SeriesKind kind) {
  GRIDLEVEL_TRY_ASSIGN(const v1::GetSeriesResponse response, FetchSeries(remote, kind));
  if (remote.json) {
    remote.PrintJson(response);
  } else if (response.points().empty()) {
    std::cout << "Zone " << remote.zone << " has no " << SeriesName(kind) << ".\n";
  } else {
    const bool is_price = kind == SeriesKind::kPrice;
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
