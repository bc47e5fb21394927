#include "client/files/request_columns.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "client/files/outlet_columns.h"
#include "client/files/time_columns.h"
#include "client/files/unit_columns.h"
#include "client/files/visit_columns.h"
#include "core/model/status_macros.h"

namespace gridlevel::files {
namespace {

constexpr std::string_view kOtherLoadWords =
    "actual cost* price* preis* prix fee rate start* end* stop* meter *zahlerstand battery "
    "capacity saving*";

std::vector<Field> RequestFields(const RequestOptions& options) {
  std::vector<Field> fields = {
      {"id",
       {"requestid", "jobid", "sessionid", "transactionid", "name", "job", "request"},
       Tie::kFirstWins},
      {"release",
       {"releasetime", "earliest", "earlieststart", "notbefore", "after", "from", "start",
        "starttime", "arrival", "arrivaltime", "plugin", "plugintime", "startplugin",
        "connectiontime", "connected", "ready"},
       Tie::kLeftOpen},
      {"deadline",
       {"due", "duetime", "duedate", "latestend", "latestfinish", "finishby", "by", "until", "to",
        "end", "endtime", "departure", "departuretime", "plugout", "plugouttime", "endplugout",
        "disconnecttime", "disconnected"},
       Tie::kLeftOpen},
      {"duration", {"runtime", "length", "width", "processingtime", "chargingtime", "chargetime"}},
      {"power",
       {"load", "height", "demand", "rate", "chargingpower", "ratedpower", "kw", "w", "watts"}},
      {"energy",
       {"el", "kwh", "wh", "deliveredenergy", "energydelivered", "requestedenergy",
        "energyrequested", "consumption"}},
      {"profile", {"stages", "powerprofile"}},
  };
  std::ranges::move(DateFields(), std::back_inserter(fields));
  if (options.reads_visits) std::ranges::move(VisitFields(), std::back_inserter(fields));
  if (options.circuits != nullptr) std::ranges::move(OutletFields(), std::back_inserter(fields));
  if (options.reads_visits || options.circuits != nullptr) {
    fields.push_back(
        {"meter", {"meterid", "driver", "driverid", "user", "userid"}, Tie::kFirstWins});
  }
  return fields;
}

// Only where the usual headers leave the load open, since a log has many columns that could be it.
absl::Status GuessLoad(Header& header, const RequestOptions& options) {
  const auto has = [&](const char* field) { return header.Find(field) != nullptr; };
  const auto holding = [&](Quantity quantity, std::string_view words) {
    return header.Unread([&](const Heading& heading) {
      const Quantity stated = UnitOf(heading.unit).quantity;
      return heading.content == Content::kNumber && !heading.Says(kOtherLoadWords) &&
             (stated == quantity || (stated == Quantity::kUnknown && heading.Says(words)));
    });
  };
  if (has("profile") || options.default_profile) return absl::OkStatus();
  const auto has_power = [&] { return has("power") || options.default_watts; };
  const ColumnList energies =
      has("energy")
          ? ColumnList()
          : holding(Quantity::kEnergy, "*energy energ* consum* consom* verbrauch verbruik volume");
  if (!has("duration") || !has_power()) {
    GRIDLEVEL_TRY(header.Assign("energy", energies, options.read));
  } else if (!energies.empty() && !header.Find("duration")->named_by_user) {
    header.notes.push_back(
        absl::StrCat("the loads last as ", Quoted(header.Find("duration")->header),
                     " says; to go by ", Quoted(header.headings[energies[0]].text), ", pass ",
                     options.read.Advice("--column", "energy", header.NameOf(energies[0]))));
  }
  if (!has_power() && !(has("duration") && has("energy")))
    GRIDLEVEL_TRY(header.Assign(
        "power", holding(Quantity::kPower, "power leistung puissance vermogen"), options.read));
  return absl::OkStatus();
}

absl::Status CheckColumns(const Header& header, const RequestOptions& options) {
  if (header.Find("deadline") == nullptr) return header.Missing("deadline", options.read);
  if (header.Find("profile") != nullptr || options.default_profile) return absl::OkStatus();
  if (header.Find("duration") == nullptr && header.Find("energy") == nullptr)
    return header.Missing("duration", options.read);
  const bool power_follows =
      header.Find("duration") != nullptr && header.Find("energy") != nullptr &&
      header.Find("duration")->named_by_user == header.Find("energy")->named_by_user;
  if (header.Find("power") != nullptr || options.default_watts || power_follows)
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(header.Missing("power", options.read).message(),
                   ". Or give one for all rows, as in --power 7.2kW"));
}

absl::Status SettleUnits(Header& header, const ReadOptions& options) {
  for (const auto& [field, quantity] : {std::pair<std::string, Quantity>{"power", Quantity::kPower},
                                        {"energy", Quantity::kEnergy},
                                        {"duration", Quantity::kTime}}) {
    // One flag serves what was stated and what happened, so it must suit only one of them.
    std::vector<Column*> columns;
    for (const std::string& name : {field, "actual_" + field}) {
      if (header.Find(name) != nullptr) columns.push_back(&header.columns[name]);
    }
    const bool one_is_bare = std::ranges::any_of(columns, &std::string::empty, &Column::unit);
    for (Column* column : columns) {
      if (one_is_bare && UnitOf(column->unit).quantity == quantity) continue;
      GRIDLEVEL_TRY(SettleUnit(*column, field, {quantity}, header, options));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Header> FindRequestColumns(Table& table, const RequestOptions& options) {
  GRIDLEVEL_TRY_ASSIGN(Header header, FindHeader(table, RequestFields(options), options.read));
  if (table.size() == header.first_data_row)
    return absl::InvalidArgumentError("the file has a header and no requests");
  GRIDLEVEL_TRY(FindRequestTimes(header, options.read));
  GRIDLEVEL_TRY(GuessLoad(header, options));
  GRIDLEVEL_TRY(CheckColumns(header, options));
  GRIDLEVEL_TRY(SettleUnits(header, options.read));
  return header;
}

}  // namespace gridlevel::files
