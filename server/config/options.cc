#include "server/config/options.h"

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "core/model/status_macros.h"
#include "core/text/zone_flags.h"
#include "proto/convert.h"
#include "runtime/settings/values.h"

namespace gridlevel {
namespace {

using settings::Count;
using settings::Expected;
using settings::Into;
using settings::Length;
using settings::Number;
using settings::Power;
using settings::Switch;
using settings::Text;
using settings::With;

absl::StatusOr<Watts> SignedPower(const std::string& text) {
  if (!text.starts_with('-')) return Power(text);
  GRIDLEVEL_TRY_ASSIGN(const Watts exported, Power(text.substr(1)));
  return -exported;
}

absl::StatusOr<bool> IsManual(const std::string& text) {
  if (text == "real" || text == "manual") return text == "manual";
  return Expected("real or manual", text);
}

absl::StatusOr<std::set<std::string>> HostNames(const std::string& text) {
  if (text.find_first_of("/:*") != std::string::npos)
    return settings::Expected("host names without scheme, port or wildcard", text);
  return std::set<std::string>(
      absl::StrSplit(absl::AsciiStrToLower(text), absl::ByAnyChar(", "), absl::SkipEmpty()));
}

absl::StatusOr<std::string> DatabaseUrl(const std::string& text) {
  if (text.empty() || text.starts_with("postgresql://") || text.starts_with("postgres://"))
    return text;
  // Not quoted back, since it may hold a password.
  return absl::InvalidArgumentError("expected a URL that begins with postgresql://");
}

// Two connections keep the lease and share the zones, and commits need at least one more.
absl::StatusOr<int> ConnectionCount(const std::string& text) {
  int count = 0;
  if (absl::SimpleAtoi(text, &count) && count >= 3 && count <= 1000) return count;
  return Expected("a whole number from 3 to 1000", text);
}

template <typename Parse, typename T>
auto Into(Parse parse, T Limits::* field) {
  return With(parse, [=](Config& config, const auto& value) { config.limits.*field = value; });
}

template <typename Set>
Option<v1::ZoneSettings> ZoneOption(const zone_flags::Flag& flag, Set set) {
  return {flag.name, flag.value_name, flag.HelpWithDefault(), set};
}

}  // namespace

std::vector<Option<v1::ZoneSettings>> ZoneOptions() {
  using Zone = v1::ZoneSettings;
  return {
      ZoneOption(zone_flags::kPolicy,
                 With(Text, [](Zone& zone, const std::string& name) { zone.set_policy(name); })),
      ZoneOption(zone_flags::kReference,
                 With(Text, [](Zone& zone, const std::string& name) { zone.set_reference(name); })),
      ZoneOption(zone_flags::kPlacement,
                 With(Text, [](Zone& zone, const std::string& name) { zone.set_placement(name); })),
      ZoneOption(zone_flags::kClassRatio,
                 With(Number, [](Zone& zone, double ratio) { zone.set_class_ratio(ratio); })),
      ZoneOption(zone_flags::kDeliveryWeight,
                 With(Number, [](Zone& zone, double weight) { zone.set_delivery_weight(weight); })),
      ZoneOption(zone_flags::kObjective, With(ParseObjective,
                                              [](Zone& zone, Objective objective) {
                                                zone.set_objective(ToProto(objective));
                                              })),
      ZoneOption(zone_flags::kAlpha,
                 With(Number, [](Zone& zone, double alpha) { zone.set_alpha(alpha); })),
      ZoneOption(zone_flags::kFlatnessWeight,
                 With(Number, [](Zone& zone, double weight) { zone.set_flatness_weight(weight); })),
      ZoneOption(
          zone_flags::kPriceWeight,
          With(Power, [](Zone& zone, Watts weight) { zone.set_price_weight_watts(weight.value); })),
      ZoneOption(
          zone_flags::kBillingPeriod,
          With(Text, [](Zone& zone, const std::string& text) { zone.set_billing_period(text); })),
      ZoneOption(zone_flags::kSlot, With(Length,
                                         [](Zone& zone, absl::Duration slot) {
                                           ToProto(slot, zone.mutable_slot_length());
                                         })),
      ZoneOption(zone_flags::kNotice, With(Length,
                                           [](Zone& zone, absl::Duration notice) {
                                             ToProto(notice, zone.mutable_notice());
                                           })),
      ZoneOption(zone_flags::kRetention, With(Length,
                                              [](Zone& zone, absl::Duration kept) {
                                                ToProto(kept, zone.mutable_retention());
                                              })),
      ZoneOption(
          zone_flags::kMeterCapacity,
          With(Power, [](Zone& zone, Watts limit) { zone.set_meter_capacity_watts(limit.value); })),
      ZoneOption(
          zone_flags::kMeterPhaseCapacity,
          With(Power,
               [](Zone& zone, Watts limit) { zone.set_meter_phase_capacity_watts(limit.value); })),
      ZoneOption(zone_flags::kMeasuredBy, With(Text,
                                               [](Zone& zone, const std::string& id) {
                                                 zone.set_measured_by(id == "none" ? "" : id);
                                               })),
      ZoneOption(zone_flags::kReserveQuantile,
                 With(Number, [](Zone& zone, double share) { zone.set_reserve_quantile(share); })),
      ZoneOption(zone_flags::kReadingTimeout, With(Length,
                                                   [](Zone& zone, absl::Duration timeout) {
                                                     ToProto(timeout,
                                                             zone.mutable_reading_timeout());
                                                   })),
      ZoneOption(
          zone_flags::kFallbackLoad,
          With(Power, [](Zone& zone, Watts load) { zone.set_fallback_load_watts(load.value); })),
  };
}

std::vector<Option<Circuit>> CircuitOptions() {
  const auto phases = [](const std::string& text) { return ParsePhases(text); };
  return {
      {.name = "name", .set = Into(Text, &Circuit::name)},
      {.name = "parent", .set = Into(Text, &Circuit::parent)},
      {.name = "capacity",
       .set = With(Power, [](Circuit& circuit, Watts limit) { circuit.fuse.capacity = limit; })},
      {.name = "phase-capacity",
       .set =
           With(Power, [](Circuit& circuit, Watts limit) { circuit.fuse.phase_capacity = limit; })},
      {.name = "base-load", .set = Into(SignedPower, &Circuit::base_load)},
      {.name = "phases", .set = Into(phases, &Circuit::phases)},
      {.name = "meters",
       .set = With(Text, [](Circuit& circuit,
                            const std::string& rule) { circuit.meters.push_back(rule); })},
      {.name = "measured-by", .set = Into(Text, &Circuit::measured_by)},
      {.name = "fallback-load", .set = Into(Power, &Circuit::fallback_load)},
  };
}

std::vector<Option<Config>> ServerOptions() {
  std::vector<Option<Config>> options = {
      {"listen", "ADDRESS", "Where to serve gRPC (default 127.0.0.1:50051)",
       Into(Address::Parse, &Config::listen)},
      {"http", "ADDRESS",
       "Where to serve JSON calls, metrics and the status page (default 127.0.0.1:9464)",
       Into(Address::Parse, &Config::http)},
      {"data-dir", "DIR", "Where to keep the SQLite database (default gridlevel-data)",
       Into(Text, &Config::data_dir)},
      {"database", "URL", "Keep zones in PostgreSQL, shared with other replicas",
       Into(DatabaseUrl, &Config::database)},
      {"database-connections", "COUNT", "The most connections to PostgreSQL (default 5)",
       Into(ConnectionCount, &Config::database_connections)},
      {"advertise", "ADDRESS", "Where other replicas reach this one (default --listen)",
       Into(Address::Parse, &Config::advertise)},
      {"clock", "KIND", "real (default) or manual", Into(IsManual, &Config::manual_clock)},
      {"log-level", "LEVEL", "debug, info (default), warning or error",
       Into(Text, &Config::log_level)},
      {"tls-cert", "FILE", "The server's certificate chain, in PEM", Into(Text, &Config::tls_cert)},
      {"tls-key", "FILE", "Its private key, in PEM", Into(Text, &Config::tls_key)},
      {"tls-client-ca", "FILE", "Accept callers whose certificates this authority signed",
       Into(Text, &Config::tls_client_ca)},
      {"tls-peer-ca", "FILE",
       "The authority of other replicas' certificates (default the system's)",
       Into(Text, &Config::tls_peer_ca)},
      {"tls-peer-name", "NAME", "The name in other replicas' certificates (default their address)",
       Into(Text, &Config::tls_peer_name)},
      {"token-file", "FILE", "Accept the bearer tokens in this file",
       Into(Text, &Config::token_file)},
      {"insecure", "", "Allow addresses beyond loopback without TLS or credentials",
       Into(Switch, &Config::insecure)},
      {"public-http", "",
       "Show metrics and the status page without a token (default on loopback only)",
       Into(Switch, &Config::public_http)},
      {"http-calls", "", "Take the API's calls on the HTTP port too (default true)",
       Into(Switch, &Config::http_calls)},
      {"http-hosts", "NAMES",
       "Names of this host by which calls without credentials may come, with commas between",
       Into(HostNames, &Config::http_hosts)},
      {"max-window", "DURATION", "The longest window of a request (default 14d)",
       Into(Length, &Limits::window)},
      {"max-ahead", "DURATION", "How far ahead a deadline may lie (default 35d)",
       Into(Length, &Limits::ahead)},
      {"max-power", "POWER", "The highest power of a request (default 100GW)",
       Into(Power, &Limits::power)},
      {"max-meter-requests", "COUNT", "Open requests of one meter (default 10000)",
       Into(Count, &Limits::open_requests_per_meter)},
      {"max-meter-retained", "COUNT", "Retained requests of one meter (default 200000)",
       Into(Count, &Limits::requests_per_meter)},
      {"max-meter-stages", "COUNT", "Stages in one meter's retained profiles (default 1000000)",
       Into(Count, &Limits::stages_per_meter)},
      {"max-meter-work", "COUNT", "Work to move one meter's movable requests (default 10000000)",
       Into(Count, &Limits::work_per_meter)},
      {"max-meter-power", "POWER", "The sum of one meter's open requests (default no limit)",
       Into(Power, &Limits::power_per_meter)},
      {"max-meter-streams", "COUNT", "Open streams of one meter (default 100)",
       Into(Count, &Limits::streams_per_meter)},
      {"max-meter-rate", "COUNT", "Commands a second from one meter (default 100)",
       Into(Count, &Limits::commands_per_second)},
      {"max-meter-burst", "COUNT", "Commands in a burst from one meter (default 10000)",
       Into(Count, &Limits::command_burst)},
      {"max-zone-requests", "COUNT", "Retained requests of one zone (default 10000000)",
       Into(Count, &Limits::requests_per_zone)},
      {"max-zone-stages", "COUNT", "Stages in one zone's retained profiles (default 5000000)",
       Into(Count, &Limits::stages_per_zone)},
      {"max-zone-queue", "COUNT", "Commands waiting for one zone (default 100000)",
       Into(Count, &Limits::queued_commands)},
      {"max-streams", "COUNT", "Open meter streams (default 50000)", Into(Count, &Limits::streams)},
      {"max-zones", "COUNT", "Zones (default 10000)", Into(Count, &Limits::zones)},
      {"max-solves", "COUNT", "Re-optimizations at once (default 2)", Into(Count, &Limits::solves)},
      {"max-solve-time", "DURATION", "The longest re-optimization (default 5m)",
       Into(Length, &Limits::solve_time)},
  };
  for (const Option<v1::ZoneSettings>& option : ZoneOptions()) {
    options.push_back({option.name, option.value_name, option.help,
                       [set = option.set](const std::string& text, Config& config) {
                         return set(text, config.zone_defaults);
                       }});
  }
  return options;
}

}  // namespace gridlevel
