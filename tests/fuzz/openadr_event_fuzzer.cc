// Any event gives an error, or prices and limits that a zone takes.

#include "client/bridges/openadr/event.h"
#include "tests/fuzz/require.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace openadr = gridlevel::openadr;
  using gridlevel::SeriesKind;
  const auto event = gridlevel::bridge::ParseJson(std::string(data, data + size));
  if (!event.ok()) return 0;
  const absl::Time now = absl::FromUnixSeconds(1'799'085'600);
  for (const openadr::Version version : {openadr::Version::k30, openadr::Version::k31}) {
    IsFor(*event, version, {{"GROUP", "north"}}).IgnoreError();
    const openadr::EventContext context{version,
                                        {SeriesKind::kPrice, SeriesKind::kCapacity},
                                        {now, now + absl::Hours(48)},
                                        now,
                                        -0.5};
    openadr::Signals signals;
    if (!AddEvent(*event, {}, context, signals).ok()) continue;
    for (const SeriesKind kind : context.kinds) {
      const gridlevel::TimedSeries series = openadr::StepsFrom(now, Resolve(kind, signals.spans));
      gridlevel::testing::Require(CheckSeries(kind, series).ok(), "a zone takes the series");
    }
  }
  return 0;
}
