#include "client/files/series_file.h"

#include <gmock/gmock.h>

namespace gridlevel::files {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using enum SeriesKind;

ReadOptions ReadInBerlin() {
  ReadOptions options;
  absl::LoadTimeZone("Europe/Berlin", &options.timezone.emplace());
  return options;
}

SeriesFile Read(SeriesKind kind, const std::string& text,
                const ReadOptions& options = ReadInBerlin()) {
  absl::StatusOr<SeriesFile> file = ParseSeries(kind, text, options);
  if (!file.ok()) throw std::runtime_error(file.status().ToString());
  return *std::move(file);
}

std::string Refusal(SeriesKind kind, const std::string& text) {
  return std::string(ParseSeries(kind, text, ReadInBerlin()).status().message());
}

// In UTC.
TimedPoint At(int month, int day, int hour, std::optional<double> value) {
  return {absl::FromCivil(absl::CivilHour(2026, month, day, hour), absl::UTCTimeZone()), value};
}

TEST(SeriesFile, EveryWayOfWritingPricesGivesThemPerMegawattHour) {
  for (
      const char* text : {
          "time,price\n2026-05-01 02:00,250\n2026-05-01 03:00,-125\n",
          "time,price\n2026-05-01T01:00Z,-125\n2026-05-01T00:00Z,250\n",
          "Tariff\n\nDate;Price [ct/kWh]\n01.05.2026 02:00;25,0\n01.05.2026 03:00;-12,5\n",
          "time,price (pence per kWh)\n2026-05-01 02:00,25\n2026-05-01 03:00,-12.5\n",
          "time,price (EUR ct/kWh)\n2026-05-01 02:00,25\n2026-05-01 03:00,-12.5\n",
          "time,price (EUR/kWh)\n2026-05-01 02:00,€0.25\n2026-05-01 03:00,-€0.125\n",
          "time,price (c€/kWh)\n2026-05-01 02:00,25\n2026-05-01 03:00,-12.5\n",
          "date,time,price\n2026-05-01,02:00,250\n2026-05-01,03:00,-125\n",
          R"({"data": [{"start_timestamp": 1777593600000, "end_timestamp": 1777597200000, "marketprice": 250, "unit": "Eur/MWh"},
               {"start_timestamp": 1777597200000, "end_timestamp": 1777600800000, "marketprice": -125, "unit": "Eur/MWh"}]})",
      }) {
    EXPECT_THAT(Read(kPrice, text).series, ElementsAre(At(5, 1, 0, 250), At(5, 1, 1, -125)))
        << text;
  }
}

TEST(SeriesFile, AnEntsoeExportCrossesBothClockChanges) {
  const std::string header =
      "\"MTU (CET/CEST)\",\"Day-ahead Price [EUR/MWh]\",\"Currency\",\"BZN|XX\"\n";
  const SeriesFile spring = Read(kPrice,
                                 header +
                                     "29.03.2026 01:00 - 29.03.2026 02:00,11,EUR\n"
                                     "29.03.2026 02:00 - 29.03.2026 03:00,,\n"
                                     "29.03.2026 03:00 - 29.03.2026 04:00,12,EUR\n",
                                 {});
  EXPECT_THAT(spring.series, ElementsAre(At(3, 29, 0, 11), At(3, 29, 1, 12)));
  EXPECT_TRUE(spring.notes.empty());
  const SeriesFile autumn = Read(kPrice,
                                 header +
                                     "25.10.2026 02:00 - 25.10.2026 03:00,21,EUR\n"
                                     "25.10.2026 02:00 - 25.10.2026 03:00,22,EUR\n"
                                     "25.10.2026 03:00 - 25.10.2026 04:00,23,EUR\n",
                                 {});
  EXPECT_THAT(autumn.series, ElementsAre(At(10, 25, 0, 21), At(10, 25, 1, 22), At(10, 25, 2, 23)));
}

TEST(SeriesFile, TheOrderOfRowsSettlesARepeatedTime) {
  const auto rows = [](std::initializer_list<const char*> hours) {
    std::string text = "time,price\n";
    for (const char* hour : hours) text += std::string("2026-10-25 ") + hour + "\n";
    return text;
  };
  const TimedSeries series = {At(10, 24, 23, 10), At(10, 25, 0, 20), At(10, 25, 1, 30),
                              At(10, 25, 2, 40)};
  EXPECT_EQ(Read(kPrice, rows({"01:00,10", "02:00,20", "02:00,30", "03:00,40"})).series, series);
  EXPECT_EQ(Read(kPrice, rows({"03:00,40", "02:00,30", "02:00,20", "01:00,10"})).series, series);
  EXPECT_THAT(Refusal(kPrice, rows({"03:00,40", "02:00,30", "01:00,10", "04:00,50"})),
              AllOf(HasSubstr("line 3"), HasSubstr("occurs twice")));
}

TEST(SeriesFile, ADayOfTwentyFiveHoursHasNoGap) {
  const SeriesFile file =
      Read(kPrice, "time,end,price\n2026-10-25,2026-10-26,25\n2026-10-26,2026-10-27,31\n");
  EXPECT_THAT(file.series, ElementsAre(At(10, 24, 22, 25), At(10, 25, 23, 31), At(10, 26, 23, {})));
}

TEST(SeriesFile, AGapIsUnknownAndAnOverlapIsRefused) {
  const std::string first = "time,end,price\n2026-05-01 00:00Z,2026-05-01 02:00Z,10\n";
  const SeriesFile file = Read(kPrice, first + "2026-05-01 03:00Z,2026-05-01 04:00Z,20\n");
  EXPECT_THAT(file.series,
              ElementsAre(At(5, 1, 0, 10), At(5, 1, 2, {}), At(5, 1, 3, 20), At(5, 1, 4, {})));
  EXPECT_THAT(file.notes, ElementsAre(HasSubstr("lines 2 and 3")));
  EXPECT_THAT(Refusal(kPrice, first + "2026-05-01 01:00Z,2026-05-01 04:00Z,20\n"),
              HasSubstr("lines 2 and 3 overlap"));
  EXPECT_THAT(Refusal(kBaseLoad, "time,power\n0,1\n1,2\n0,3\n"),
              HasSubstr("lines 2 and 4 overlap"));
}

TEST(SeriesFile, ABadRowIsLeftOutUnlessItIsALimit) {
  const std::string text = "time,power\n0,500\n1,1O0\n2,600\n";
  const SeriesFile file = Read(kBaseLoad, text);
  EXPECT_EQ(file.series.size(), 2);
  EXPECT_THAT(file.notes, ElementsAre(HasSubstr("line 3")));
  EXPECT_THAT(Refusal(kCapacity, text), HasSubstr("line 3"));
}

TEST(SeriesFile, BareNumbersThatMayBeOfAnotherUnitAreRefused) {
  EXPECT_THAT(Refusal(kPrice, "time,price\n2026-05-01 00:00,0.25\n"), HasSubstr("--unit price="));
  EXPECT_THAT(Refusal(kBaseLoad, "time,power\n2026-05-01 00:00,25\n"), HasSubstr("--unit power="));
}

TEST(SeriesFile, FlagsForTheRequestFileDoNotOverrideIt) {
  SharedFlags shared;
  ReadOptions options = ReadInBerlin();
  options.shared = &shared;
  options.units = {{"power", "kW"}};
  options.columns = {{"power", "rating"}};
  EXPECT_THAT(Read(kBaseLoad, "time,power (W)\n2026-05-01 02:00,5000\n", options).series,
              ElementsAre(At(5, 1, 0, 5000)));
  EXPECT_EQ(shared.objections.size(), 2);
}

TEST(SeriesFile, TimesOfDayRunOnPastMidnight) {
  ReadOptions options = ReadInBerlin();
  options.date = absl::CivilDay(2026, 5, 1);
  EXPECT_THAT(Read(kPrice, "time,price\n23:00,10\n03:00,20\n", options).series,
              ElementsAre(At(5, 1, 21, 10), At(5, 2, 1, 20)));
}

}  // namespace
}  // namespace gridlevel::files
