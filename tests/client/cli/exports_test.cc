// Files in the layouts that meters, chargers and markets export. All values are made up.

#include <regex>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/time/time.h"
#include "tests/client/cli/file_commands.h"

namespace gridlevel::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

absl::Time TimeIn(const json& text) {
  absl::Time time;
  EXPECT_TRUE(absl::ParseTime(absl::RFC3339_full, text.get<std::string>(), &time, nullptr)) << text;
  return time;
}

std::string InUtc(const json& text, const char* format) {
  return absl::FormatTime(format, TimeIn(text), absl::UTCTimeZone());
}

struct Export {
  std::string text;
  std::string flags{};
};

class Exports : public FileCommands {
 protected:
  Finished Inspect(const std::string& kind, const Export& file) const {
    Arguments arguments = {"inspect", Write("export", file.text), "--as", kind, "--json"};
    for (const absl::string_view flag : absl::StrSplit(file.flags, ' ', absl::SkipEmpty()))
      arguments.emplace_back(flag);
    return Cli(arguments);
  }

  // Such as "10:00=2000 10:30=?" for a series, in UTC; or the error.
  std::string Read(const std::string& kind, const Export& file) const {
    const Finished finished = Inspect(kind, file);
    if (finished.exit_status != 0) return finished.errors;
    std::vector<std::string> parts;
    const json listing = json::parse(finished.output);
    for (const json& item : listing.at("items")) {
      if (kind == "requests") {
        parts.push_back(absl::StrCat(InUtc(item["release"], "%d/%H:%M"), "-",
                                     InUtc(item["deadline"], "%d/%H:%M"), "=",
                                     item["watt_hours"].get<double>()));
      } else {
        parts.push_back(
            InUtc(item["time"], "%H:%M=") +
            (item["value"].is_null() ? "?" : absl::StrCat(item["value"].get<double>())));
      }
    }
    return absl::StrJoin(parts, " ");
  }

  void ExpectAll(const std::string& kind, const std::string& expected,
                 const std::vector<Export>& files) const {
    for (const Export& file : files)
      EXPECT_EQ(Read(kind, file), expected) << file.text << file.flags;
  }

  std::string Car() const { return Requests("car,2028-02-14T10:00Z,2028-02-14T11:00Z,30m,7kW\n"); }
};

constexpr char kLoad[] = "10:00=2000 10:30=500 11:00=3000 11:30=?";

TEST_F(Exports, AnEnergyForEachIntervalIsItsMeanPower) {
  ExpectAll(
      "base-load", kLoad,
      {
          {"Zeit;Menge;Einheit\n2028-02-14T10:00Z;1,000;kWh\n2028-02-14T10:30Z;0,250;kWh\n2028-02-"
           "14T11:00Z;1500;Wh\n"},
          {"Usage (kWh), Cost (p), Start, End\n1, 9, 2028-02-14T10:00Z, 2028-02-14T10:30Z\n0.25, "
           "3, 2028-02-14T10:30Z, 2028-02-14T11:00Z\n"
           "1.5, 14, 2028-02-14T11:00Z, 2028-02-14T11:30Z\n"},
          {"time,value\n2028-02-14T10:00Z,1\n2028-02-14T10:30Z,0.25\n2028-02-14T11:00Z,1.5\n",
           "--unit power=kWh"},
          {"time,value\n2028-02-14T10:00Z,1kWh\n2028-02-14T10:30Z,500 W\n2028-02-14T11:00Z,1500 "
           "Wh\n"},
          {"Meter,7\nUOM,kWh\nTotal,2.75\n\nDate,Start Time,Net\n2/14/2028,10:00 "
           "AM,1\n2/14/2028,10:30 AM,0.25\n2/14/2028,11:00 AM,1.5\n",
           "--timezone UTC"},
          {"# Time zone: Europe/Oslo\n# Values in Wh\ntime,value\n2028-02-14 "
           "11:00,1000\n2028-02-14 11:30,250\n2028-02-14 12:00,1500\n"},
          {"TYPE,DATE,START TIME,END "
           "TIME,USAGE,UNITS,COST\nElectric,2028-02-14,10:00,10:29,1,kWh,$0.30\n"
           "Electric,2028-02-14,10:30,10:59,0.25,kWh,$0.08\nElectric,2028-02-14,11:00,11:29,1.5,"
           "kWh,$0.45\n",
           "--timezone UTC"},
          {R"({"unit": "kWh", "data": [{"from": "2028-02-14T10:00Z", "consumption": 1}, {"from": "2028-02-14T10:30Z", "consumption": 0.25},
          {"from": "2028-02-14T11:00Z", "consumption": 1.500}]})"},
      });
  EXPECT_EQ(Read("base-load", {"time,kWh\n2028-02-14T10:00Z,1\n2028-02-14T10:15Z,0.5\n2028-02-"
                               "14T10:45Z,1\n2028-02-14T11:00Z,0.25\n"}),
            "10:00=4000 10:15=2000 10:30=? 10:45=4000 11:00=1000 11:15=?");
}

TEST_F(Exports, AMisreadEnergyNoLongerBooksACarOverTheFuse) {
  const std::string load =
      Write("load.csv", "Time;Volume;Unit\n2028-02-14T10:00Z;2,5;kWh\n2028-02-14T10:30Z;2,0;kWh\n");
  EXPECT_EQ(Json({"simulate", Car(), "--base-load", load, "--capacity", "10kW"})
                .at("rejected")
                .at(0)
                .at("code"),
            "capacity");
}

TEST_F(Exports, RegistersAndCountersBecomeNetPower) {
  ExpectAll(
      "base-load", "10:00=2000 10:30=-500 11:00=?",
      {
          {"time,Import (kWh),Export (kWh)\n2028-02-14T10:00Z,1.5,0.5\n2028-02-14T10:30Z,0,0.25\n"},
          {"time,Import (kWh),Export "
           "(kWh)\n2028-02-14T10:00Z,1.5,-0.5\n2028-02-14T10:30Z,0,-0.25\n"},
          {"time,a,b\n2028-02-14T10:00Z,1.5,0.5\n2028-02-14T10:30Z,0,0.25\n",
           "--column import=a --column export=b --unit power=kWh"},
          {"Date/time UTC,Active energy Wh,Returned energy Wh,Min V\n2028-02-14 "
           "10:00,1500,500,229\n2028-02-14 10:30,0,250,231\n"},
          {"Van;Register;Volume;Eenheid\n2028-02-14T10:00Z;Afname "
           "Nacht;1,5;kWh\n2028-02-14T10:00Z;Injectie Nacht;0,5;kWh\n"
           "2028-02-14T10:30Z;Afname Dag;0;kWh\n2028-02-14T10:30Z;Injectie Dag;0,25;kWh\n"},
          {"Read Value,Read Type,Read Date and End Time\n0,Active Import Interval (kW),14-02-2028 "
           "11:00\n0.5,Active Export Interval (kW),14-02-2028 11:00\n"
           "3,Active Import Interval (kW),14-02-2028 10:30\n1,Active Export Interval "
           "(kW),14-02-2028 10:30\n",
           "--timezone UTC"},
          {"time,Import T1 kWh,Import T2 kWh,Export T1 kWh,Export T2 kWh,L1 max "
           "W\n2028-02-14T10:00Z,800,412,90,7,1\n"
           "2028-02-14T10:30Z,801,412.5,90.5,7,2\n2028-02-14T11:00Z,801,412.5,90.5,7.25,3\n"},
          {"time;1.8.0 (kWh);2.8.0 "
           "(kWh)\n2028-02-14T10:00Z;0;0\n2028-02-14T10:30Z;1,5;0,5\n2028-02-14T11:00Z;1,5;0,75\n"},
      });
  const std::string counter =
      "time,Meter reading (kWh)\n2028-02-14T10:00Z,7000\n2028-02-14T10:30Z,7001\n";
  ExpectAll(
      "base-load", kLoad,
      {{counter + "2028-02-14T11:00Z,7001.25\n2028-02-14T11:30Z,7002.75\n"},
       {counter + "2028-02-14T10:45Z,0\n2028-02-14T11:00Z,7001.25\n2028-02-14T11:30Z,7002.75\n"}});
  EXPECT_EQ(Read("base-load",
                 {counter + "2028-02-14T11:00Z,7002\n2028-02-14T11:30Z,1\n2028-02-14T12:00Z,3\n"}),
            "10:00=2000 10:30=2000 11:00=? 11:30=4000 12:00=?");
  EXPECT_EQ(Read("base-load", {"time,Usage "
                               "(kWh)\n2028-02-14T10:00Z,1\n2028-02-14T11:00Z,2\n2028-02-14T12:00Z,"
                               "3\n2028-02-14T13:00Z,4\n"}),
            "10:00=1000 11:00=2000 12:00=3000 13:00=4000 14:00=?");
}

TEST_F(Exports, ARegisterWithNoRowIsIdle) {
  ExpectAll("base-load", "10:00=-2000 10:30=4000 11:00=6000 11:30=-1000 12:00=?",
            {{"time,kWh,direction\n2028-02-14T10:00Z,1,export\n2028-02-14T10:30Z,2,import\n2028-02-"
              "14T11:00Z,3,import\n2028-02-14T11:30Z,0.5,export\n"},
             {"time,Import (kWh),Export "
              "(kWh)\n2028-02-14T10:00Z,,1\n2028-02-14T10:30Z,2,\n2028-02-14T11:00Z,3,\n2028-02-"
              "14T11:30Z,,0.5\n"}});
}

TEST_F(Exports, ALoadThatIsNotKnownDoesNotBecomeZero) {
  EXPECT_EQ(Read("base-load",
                 {"time,Import (kW),Export "
                  "(kW)\n2028-02-14T10:00Z,5,0\n2028-02-14T10:15Z,N/A,0\n2028-02-14T10:30Z,4,0\n"}),
            "10:00=5000 10:15=5000 10:30=4000");
  EXPECT_EQ(Read("base-load", {"time,sensor,kW\n2028-02-14T10:00Z,hall,5\n2028-02-14T10:15Z,pump,"
                               "1\n2028-02-14T10:30Z,hall,4\n",
                               "--where sensor=hall --where sensor=pump"}),
            "10:00=5000 10:15=6000 10:30=5000");
  EXPECT_EQ(Read("base-load",
                 {"time,kWh\n2028-02-14T10:00Z,1\n2028-02-14T10:15Z,\n2028-02-14T10:30Z,2\n"}),
            "10:00=4000 10:15=? 10:30=8000 10:45=?");
  EXPECT_EQ(
      Read("base-load", {"time,kW,interval (s)\n2028-02-14T10:00Z,5,10\n2028-02-14T10:15Z,4,10\n"}),
      "10:00=5000 10:15=4000");
}

TEST_F(Exports, AnEmptyOrMissingRegisterMakesNoRoom) {
  EXPECT_EQ(Read("base-load", {"time,Register,kW\n2028-02-14T10:00Z,Import,5\n2028-02-14T10:00Z,"
                               "Export,1\n2028-02-14T10:15Z,Import,5\n"
                               "2028-02-14T10:15Z,Export,3\n2028-02-14T10:30Z,Import,5\n"}),
            "10:00=4000 10:15=2000 10:30=5000");
  EXPECT_EQ(Read("base-load", {"time,Import (kWh),Export "
                               "(kWh)\n2028-02-14T10:00Z,900,\n2028-02-14T11:00Z,901,500\n2028-02-"
                               "14T12:00Z,902,500.5\n"}),
            "10:00=1000 11:00=500 12:00=?");
  EXPECT_EQ(
      Read(
          "base-load",
          {"time,Consumption (kW),Production (kW)\n2028-02-14T10:00Z,5,1\n2028-02-14T10:15Z,,1\n"}),
      "10:00=4000 10:15=4000");
  EXPECT_EQ(
      Read("base-load",
           {"time,Import T1 (kW),Import T2 (kW)\n2028-02-14T10:00Z,3,\n2028-02-14T10:15Z,,2\n"}),
      "10:00=3000 10:15=2000");
}

TEST_F(Exports, OrdinaryWordsMoveNoTime) {
  ExpectAll(
      "base-load", "10:00=1000 11:00=2000",
      {{"Eastern Depot real-time load\ntime,kW\n2028-02-14 10:00,1\n2028-02-14 11:00,2\n",
        "--timezone UTC"},
       {"Time zone: Mountain Standard Time\ntime,kW\n2028-07-14 03:00,1\n2028-07-14 04:00,2\n",
        "--timezone America/Phoenix"},
       {"Time (by hour),kW\n2028-02-14T10:00Z,1\n2028-02-14T11:00Z,2\n"},
       {"time,kW,Lease end\n2028-02-14T10:00Z,1,2028-02-20\n2028-02-14T11:00Z,2,2028-02-27\n"}});
  EXPECT_EQ(
      Read("requests", {"Date,Start,End,kWh,Payment due\n2028-02-14,09:00,18:00,16,2028-02-28\n",
                        "--power 8kW --timezone UTC"}),
      "14/09:00-14/18:00=16000");
}

TEST_F(Exports, AnExportNeverTakesThePlaceOfTheLoad) {
  EXPECT_THAT(Read("base-load", {"time,grid,export\n2028-02-14T10:00Z,5,1\n", "--unit power=kW"}),
              HasSubstr("--column power=grid"));
  ExpectAll("base-load", "10:00=4000",
            {{"time,a (kW),b (kW)\n2028-02-14T10:00Z,5,1\n", "--column export=3"},
             {"time,a (kW),b (kW),c (kW)\n2028-02-14T10:00Z,5,1,7\n",
              "--column power=2 --column export=3"},
             {"time,House (kW),Export limit (kW)\n2028-02-14T10:00Z,4,3\n"},
             {"time,kW,machine\n2028-02-14T10:00Z,4,Injection moulder\n"}});
}

TEST_F(Exports, AnEndIsFoundUnderOtherWords) {
  EXPECT_EQ(Read("base-load", {"Start,Reading "
                               "end,kWh\n2028-02-14T10:00Z,2028-02-14T10:15Z,1\n2028-02-14T11:00Z,"
                               "2028-02-14T11:15Z,2\n"}),
            "10:00=4000 10:15=? 11:00=8000 11:15=?");
  for (const char* header : {"Session End Date,End Time", "Checkout date,End Time",
                             "End Date (local),Charging End Time"}) {
    EXPECT_EQ(Read("requests", {absl::StrCat("Start Date,Start Time,", header,
                                             ",kWh\n2028-02-14,09:00,2028-02-17,06:00,16\n"),
                                "--power 8kW --timezone UTC"}),
              "14/09:00-17/06:00=16000")
        << header;
  }
}

TEST_F(Exports, TheRepeatedHourIsReadWithOneDateAndWithEnds) {
  ExpectAll("base-load", "23:00=1000 00:00=2000 01:00=3000 02:00=4000 03:00=?",
            {{"Date,From,To,kW\n2028-10-29,01:00,02:00,1\n2028-10-29,02:00,02:00,2\n2028-10-29,02:"
              "00,03:00,3\n2028-10-29,03:00,04:00,4\n",
              "--timezone Europe/Berlin"},
             {"Date,Hour "
              "Ending,kW,Summer\n2028-10-29,2,1,Y\n2028-10-29,3,2,Y\n2028-10-29,3,3,N\n2028-10-29,"
              "4,4,N\n",
              "--timezone Europe/Berlin"}});
}

TEST_F(Exports, OnlyAPlainExportTurnsALoadRound) {
  for (const char* header : {"Main feed (kW)", "Power received from grid (kW)",
                             "Bezug/Einspeisung (kW)", "Production (kW)"})
    EXPECT_EQ(Read("base-load", {absl::StrCat("time,", header, "\n2028-02-14T10:00Z,5\n")}),
              "10:00=5000")
        << header;
  EXPECT_EQ(Read("base-load", {"time,Export (kW)\n2028-02-14T10:00Z,5\n"}), "10:00=-5000");
  EXPECT_EQ(Read("base-load", {"time,Export (kW)\n2028-02-14T10:00Z,5\n", "--column power=2"}),
            "10:00=5000");
  EXPECT_EQ(Read("base-load", {"time,kW,status\n2028-02-14T10:00Z,5,received\n"}), "10:00=5000");
}

TEST_F(Exports, SeveralColumnsOrSeriesAddUpWhenNamed) {
  ExpectAll("base-load", "10:00=3000 10:30=7000 11:00=?",
            {{"time,Energy Wh (A),Energy Wh "
              "(C)\n2028-02-14T10:00Z,500,1000\n2028-02-14T10:30Z,1500,2000\n",
              "--column import=2 --column import=3"},
             {"time,use,kWh\n2028-02-14T10:00Z,home,0.5\n2028-02-14T10:00Z,boiler,1\n2028-02-14T10:"
              "30Z,home,1.5\n2028-02-14T10:30Z,boiler,2\n",
              "--where use=home --where use=boiler"}});
}

TEST_F(Exports, AFlatEnergyIsNoCounter) {
  EXPECT_EQ(Read("base-load",
                 {"time,Total consumption (kWh)\n2028-02-14T10:00Z,1.5\n2028-02-14T10:30Z,1.5\n"}),
            "10:00=3000 10:30=3000 11:00=?");
}

TEST_F(Exports, AColumnAboutSomethingElseChangesNothing) {
  ExpectAll("capacity", "00:00=20000 12:00=5000 14:00=20000 19:00=5000",
            {{"time,capacity "
              "(kW),reason\n2028-02-14T00:00Z,20,normal\n2028-02-14T12:00Z,5,cut\n2028-02-14T14:"
              "00Z,20,normal\n2028-02-14T19:00Z,5,cut\n"}});
  ExpectAll("capacity", "10:00=5000",
            {{"time,power (kW),poll_interval (s)\n2028-02-14T10:00Z,5,10\n"},
             {"time,kW,next_review_end\n2028-02-14T10:00Z,5,2028-02-14T11:00Z\n"},
             {"time,power (kW),Unit\n2028-02-14T10:00Z,5,A\n"}});
  const std::string row = "18:00Z,06:00Z,1h,8kW,2027-03-01\n";
  ExpectAll("requests", "14/18:00-15/06:00=8000",
            {{"date,release,deadline,duration,power,Permit start\n2028-02-14," + row},
             {"date,release,deadline,duration,power,Lease end\n2028-02-14," + row},
             {"release,deadline,duration,power,booked_on\n" + row, "--date 2028-02-14"},
             {"Date: 2028-02-14\nrelease,deadline,duration,power\n18:00Z,06:00Z,1h,8kW\n"}});
}

TEST_F(Exports, NumberedHoursCountOnWhenTheClocksChange) {
  for (const auto& [day, hours, last] : {std::tuple("26/03/2028", 23, "21:00=23000 22:00=?"),
                                         std::tuple("29/10/2028", 25, "22:00=25000 23:00=?")}) {
    std::string text = "Fecha;Hora;Potencia (kW)\n";
    for (int hour = 1; hour <= hours; ++hour)
      absl::StrAppend(&text, day, ";", hour, ";", hour, "\n");
    EXPECT_THAT(Read("base-load", {text, "--timezone Europe/Madrid"}),
                AllOf(HasSubstr("01:00=" + std::string(hours == 23 ? "3" : "4")),
                      ::testing::EndsWith(last)));
  }
  std::string text = "Date,Settlement Period,price\n";
  for (int period = 1; period <= 48; ++period)
    absl::StrAppend(&text, "20280214,", period, ",", 100 + period, "\n");
  EXPECT_THAT(Read("prices", {text, "--timezone UTC"}),
              ::testing::StartsWith("00:00=101 00:30=102"));
}

TEST_F(Exports, AColumnThatSplitsTheRowsIsNamed) {
  const auto sensors = [](const std::string& header) {
    return header +
           ",state,last_changed\nsensor.hall_power,3000,2028-02-14T10:00:00.3Z\nsensor.hall_power,"
           "3200,2028-02-14T10:20:00.1Z\n"
           "sensor.lamp_power,9,2028-02-14T10:00:05Z\nsensor.lamp_power,0,2028-02-14T10:21:00Z\n";
  };
  for (const std::string header : {"entity_id", "quelle"}) {
    EXPECT_THAT(Read("base-load", {sensors(header), "--unit power=W"}),
                AllOf(HasSubstr('"' + header), HasSubstr("hall_power"), HasSubstr("lamp_power")));
    EXPECT_EQ(
        Read("base-load", {sensors(header), "--where base-load." + header + "=sensor.hall_power"}),
        "10:00=3000 10:20=3200");
  }
  EXPECT_THAT(
      Read(
          "base-load",
          {R"({"hall": {"data": [{"time": "2028-02-14T10:00Z", "kW": 3}, {"time": "2028-02-14T10:30Z", "kW": 3}]},
      "lamp": {"data": [{"time": "2028-02-14T10:15Z", "kW": 0}]}})"}),
      HasSubstr("--where list=hall.data"));
  const std::string areas = "time,Gebiet,price\n2028-02-14T10:00Z,N,40\n2028-02-14T10:00Z,S,55\n";
  EXPECT_THAT(Read("prices", {areas}), HasSubstr("--where Gebiet=N"));
  EXPECT_EQ(Read("prices", {areas, "--where 2=S"}), "10:00=55");
  EXPECT_THAT(Read("prices", {areas, "--where Gebiet=E"}), HasSubstr(R"(The values are "N", "S")"));
  EXPECT_EQ(
      Read("base-load", {"time,kW,quality\n2028-02-14T10:00Z,1,read\n2028-02-14T10:15Z,2,"
                         "estimated\n2028-02-14T10:30Z,3,read\n2028-02-14T10:45Z,1,estimated\n"}),
      "10:00=1000 10:15=2000 10:30=3000 10:45=1000");
}

TEST_F(Exports, OfTwoAuctionsTheMainOneIsRead) {
  const Export file = {
      "MTU (UTC),Sequence,Day-ahead Price (EUR/MWh)\n03/02/2028 10:00 - 03/02/2028 11:00,Sequence "
      "2,61\n"
      "03/02/2028 10:00 - 03/02/2028 11:00,Sequence 1,64\n"};
  EXPECT_EQ(Read("prices", file), "10:00=64 11:00=?");
  EXPECT_THAT(Inspect("prices", file).errors, HasSubstr("main"));
}

TEST_F(Exports, ATimeMayEndItsInterval) {
  const std::string rows =
      "2028-02-14T10:30Z;2000\n2028-02-14T11:00Z;500\n2028-02-14T11:30Z;3000\n";
  const std::string titled =
      "Compteur;Date de debut;Date de fin;Unite\n17;14/02/2028;15/02/2028;W\nHorodate;Valeur\n" +
      rows;
  ExpectAll(
      "base-load", kLoad,
      {{titled, "--time-marks end"},
       {"Interval end;Load (W)\n" + rows},
       {"Date,End time,kWh\n2028-02-14,10:30,1\n2028-02-14,11:00,0.25\n2028-02-14,11:30,1.5\n",
        "--timezone UTC"}});
  EXPECT_EQ(Read("base-load",
                 {"Fecha;Hora;Consumo_kWh\n14/02/2028;23;2\n14/02/2028;24;1\n", "--timezone UTC"}),
            "22:00=2000 23:00=1000 00:00=?");
  // The flag is for the load, and leaves the prices where they are.
  const json run = Json(
      {"simulate", Car(), "--base-load", Write("load.csv", titled), "--capacity", "8kW",
       "--time-marks", "end", "--prices",
       Write("prices.csv",
             "time,price\n2028-02-14T10:00Z,0\n2028-02-14T10:30Z,1000\n2028-02-14T11:00Z,0\n")});
  EXPECT_EQ(run.at("starts").at("car"), "2028-02-14T10:30:00Z");
  EXPECT_NEAR(run.at("bill"), 3.75, 1e-9);
}

TEST_F(Exports, ADateOrAZoneInAnotherColumnIsBelieved) {
  const std::string flags = "--power 8kW --timezone Asia/Tokyo";
  ExpectAll(
      "requests", "14/09:00-17/06:00=16000",
      {
          {"Start Date,Start Time,End Date,End Time,Total "
           "kWh\n2028-02-14,18:00,2028-02-17,15:00,16\n",
           flags},
          {"Start Date,Start Time,End Date,End Time,Total "
           "kWh\n2028-02-14T00:00:00,18:00,2028-02-17T00:00:00,15:00,16\n",
           flags},
          {"Startdatum;Startzeit;Enddatum;Endzeit;Energie;Einheit\n14.02.2028;18:00;17.02.2028;15:"
           "00;16000;Wh\n",
           flags},
          {"d1,t1,d2,t2,kWh\n2028-02-14,18:00,2028-02-17,15:00,16\n",
           flags + " --column release=t1 --column deadline=t2"},
          {"Start Date,Start Time Zone,End Date,End Time Zone,Energy (kWh)\n2/14/2028 "
           "1:00,PST,2/17/2028 6:00,UTC,16\n",
           flags},
          {"start,end,kWh,tz\n2028-02-14 04:00,2028-02-17 01:00,16,America/New_York\n", flags},
          {"start,end,kWh\n2028-02-14 03:00 CST,2028-02-17 00:00 CST,16\n",
           "--power 8kW --timezone America/Chicago"},
          {"UTCPlugStart,UTCPlugStop,TotalEnergy\n14/2/2028 9:00,17/2/2028 6:00,16\n", flags},
          {"start,end,utc_offset_minutes,Energy (K Wh)\n2028-02-14 11:00,2028-02-17 08:00,120,16\n",
           flags},
          {"start,end,kWh,Time zone\n2028-02-14 01:00,2028-02-16 22:00,16,Pacific Standard Time\n",
           flags},
          {"start (UTC+1),end (UTC+1),kWh\n2028-02-14 10:00,2028-02-17 07:00,16\n", flags},
          {R"({"_items": [{"connectionTime": "Mon, 14 Feb 2028 09:00:00 GMT", "disconnectTime": "Thu, 17 Feb 2028 06:00:00 GMT", "kWhDelivered": 16.0,
          "userInputs": [{"kWhRequested": 30, "modifiedAt": "2028-02-14T09:01Z", "requestedDeparture": "2028-02-14T19:00Z"}]}]})",
           flags},
      });
  EXPECT_EQ(
      Read("requests",
           {"Start Date,Start Time,End Date,End Time,kWh\n2028-02-14,18:00,2028-02-14,18:00,1\n",
            flags}),
      "");
  EXPECT_EQ(Read("requests", {"start,end,zone,kWh\n2028-11-05 1:30,2028-11-05 "
                              "6:30,PDT,8\n2028-11-05 1:30,2028-11-05 6:30,PST,8\n",
                              flags}),
            "05/08:30-05/13:30=8000 05/09:30-05/14:30=8000");
}

TEST_F(Exports, AColumnIsChosenByItsNumber) {
  EXPECT_EQ(
      Read("prices", {"2028-02-14T10:00Z,10:00,C,Hills,3.5\n2028-02-14T10:30Z,10:30,C,Hills,12\n",
                      "--column time=1 --column price=5 --unit price=p/kWh"}),
      "10:00=35 10:30=120");
  const std::string twins =
      "Report,Usage,,\n\nInterval Start,Usage,Units,Interval,Usage,Units,Interval\n"
      "2028-02-14T10:00Z,3,kWh,60min,250,Wh,15min\n2028-02-14T10:15Z,-,-,-,500,Wh,15min\n";
  EXPECT_EQ(Read("base-load", {twins, "--column power=2"}), "10:00=3000 11:00=?");
  EXPECT_EQ(Read("base-load", {twins, "--column base-load=5"}), "10:00=1000 10:15=2000 10:30=?");
}

TEST_F(Exports, APriceHeaderMayBeRunTogetherInOneCase) {
  for (const std::string header : {"HOURUTC;PRICEAREA;SPOTPRICENOK;SPOTPRICEEUR\n",
                                   "hourutc;pricearea;spotpricenok;spotpriceeur\n"}) {
    EXPECT_EQ(Read("prices", {header + "2028-02-14 10:00;A;990;90\n2028-02-14 11:00;A;440;40\n"}),
              "10:00=90 11:00=40");
  }
}

TEST_F(Exports, AFlagMaySuitOnlyOneOfTheFiles) {
  const std::string prices = Write("prices.csv",
                                   "Ends;Begins;Area;SpotPriceEUR\n2028-02-14T10:30Z;2028-02-14T10:"
                                   "00Z;A;90\n2028-02-14T11:00Z;2028-02-14T10:30Z;A;40\n"
                                   "2028-02-14T10:30Z;2028-02-14T10:00Z;B;10\n");
  const std::string load = Write("load.csv", "time,Area,power (W)\n2028-02-14T10:00Z,yard,1000\n");
  const auto run = [&](const std::string& column, const std::string& where) {
    return Cli({"simulate", Car(), "--prices", prices, "--base-load", load, "--column", column,
                "--where", where});
  };
  for (const char* column : {"time=Begins", "prices.time=Begins", "prices.time=2"})
    EXPECT_THAT(run(column, "prices.Area=A").output, HasSubstr("car  2028-02-14T10:30:00Z"))
        << column;
  EXPECT_THAT(run("time=Typo", "prices.Area=A").errors, HasSubstr("suits no file"));
  EXPECT_THAT(run("time=Begins", "Area=A").errors, HasSubstr("load.csv: --where Area: no row"));

  const std::string bare = Requests("car,2028-02-14T10:00Z,2028-02-14T11:00Z,1h,7\n");
  EXPECT_EQ(Json({"simulate", bare, "--base-load", load, "--unit", "power=kW"}).at("peak"), 8000);
  const std::string energies =
      Write("load.csv", "time,Consumption\n2028-02-14T10:00Z,1\n2028-02-14T10:15Z,1\n");
  EXPECT_THAT(Cli({"simulate", bare, "--base-load", energies, "--unit", "power=kW"}).errors,
              HasSubstr("--unit base-load=kWh"));
}

TEST_F(Exports, AFlagThatContradictsTheFileIsAnError) {
  const std::string rows = "2028-02-14T10:00Z,1\n2028-02-14T10:30Z,2\n";
  for (const Export& file : std::vector<Export>{
           {"time,power (W)\n" + rows, "--unit power=kW"},
           {"time,value,unit\n2028-02-14T10:00Z,1,kWh\n2028-02-14T10:30Z,2,kWh\n",
            "--unit base-load=kW"},
           {"Unit: kWh\ntime,value\n" + rows, "--unit power=Wh"},
           {"interval end,kW\n" + rows, "--time-marks start"},
           {"time,kW\n" + rows, "--energy-as counter"},
           {"time,kW\n12/02/2028 10:00Z,1\n13/02/2028 10:00Z,1\n", "--date-order mdy"},
           {"time;kW\n2028-02-14T10:00Z;1,500\n2028-02-14T10:30Z;0,5\n", "--decimal point"},
           {"time (ms),kW\n1834135200000,1\n", "--unit time=s"}}) {
    const Finished finished = Inspect("base-load", file);
    EXPECT_EQ(finished.exit_status, 1) << file.text;
    EXPECT_THAT(finished.errors, HasSubstr(file.flags.substr(0, file.flags.find(' '))));
  }
  EXPECT_THAT(Read("prices", {"time,price (ct)\n" + rows, "--unit price=EUR/kWh"}),
              HasSubstr("--unit price"));
  EXPECT_THAT(Cli({"simulate", Car(), "--base-load", Write("load.csv", "time,power (W)\n" + rows),
                   "--unit", "base-load=kW"})
                  .errors,
              HasSubstr("is in w"));
}

TEST_F(Exports, ATariffByTimeOfDayRepeatsInLocalTime) {
  // The clocks go forward in the second night.
  const std::string nights = Requests(
      "a,2028-03-24 17:00,2028-03-25 08:00,2h,7kW\nb,2028-03-25 17:00,2028-03-26 "
      "08:00,2h,7kW\nc,2028-03-26 17:00,2028-03-27 08:00,2h,7kW\n");
  for (const char* tariff :
       {"from,to,price\n07:00,23:00,31 ct/kWh\n23:00,07:00,19 ct/kWh\n",
        "time,price\n23:00,190\n07:00,310\n",
        "Period,Rate (p/kWh)\n07:00-23:00,31\n23:00-07:00,19\n",
        "hour,price (ct/kWh)\n0,19\n7,31\n23,19\n",
        "Date: 2027-12-01\nfrom,to,price\n07:00,23:00,310\n23:00,07:00,190\n"}) {
    for (const Arguments& date : {Arguments(), Arguments{"--date", "2028-03-24"}}) {
      Arguments arguments = {"simulate",   nights,         "--prices", Write("tariff.csv", tariff),
                             "--timezone", "Europe/Vienna"};
      arguments.insert(arguments.end(), date.begin(), date.end());
      EXPECT_EQ(Json(arguments).at("starts"), (json{{"a", "2028-03-24T23:00:00+01:00"},
                                                    {"b", "2028-03-25T23:00:00+01:00"},
                                                    {"c", "2028-03-26T23:00:00+02:00"}}))
          << tariff;
    }
  }
  EXPECT_THAT(
      Read("prices", {"days,from,to,price\nMon-Fri,07:00,23:00,300\nSat-Sun,23:00,07:00,100\n",
                      "--timezone UTC"}),
      HasSubstr("\"days\""));
}

TEST_F(Exports, OtherSpellingsOfTime) {
  for (const char* time : {"Mon Feb 14 2028 11:00:00 GMT+0100 (heure normale d’Europe centrale)",
                           "Mon Feb 14 05:00:00 EST 2028", "20280214T100000Z",
                           "2028-02-14 11:00 Europe/Rome", "2028-02-14T11:00+01:00[Europe/Rome]",
                           "Feb 14th 2028 at 10 a.m.", "14/02/2028 10h00", "10:00 14/02/2028"}) {
    EXPECT_EQ(Read("base-load", {absl::StrCat("time;kW\n", time, ";2\n"), "--timezone UTC"}),
              "10:00=2000")
        << time;
  }
  for (const std::string mark : {" to ", " – ", "/"})
    EXPECT_EQ(Read("base-load",
                   {"Period of use,Usage (kW)\n2028-02-14 10:00" + mark + "2028-02-14 11:00,2\n",
                    "--timezone UTC"}),
              "10:00=2000 11:00=?");
  EXPECT_EQ(Read("base-load", {"time,kW\n14.02.2028 10:00-11:00,2\n14.02.2028 "
                               "11:00-12:00,3\n14.02.2028 12:00-13:00,1\n",
                               "--timezone UTC"}),
            "10:00=2000 11:00=3000 12:00=1000 13:00=?");
  EXPECT_EQ(
      Read("base-load",
           {"From (date);From (time);Until (date);Until "
            "(time);Volume;Unit\n29/10/2028;02:00;29/10/2028;02:30;1;kWh\n29/10/2028;02:00;29/10/"
            "2028;02:30;3;kWh\n"
            "29/10/2028;02:30;29/10/2028;02:00;2;kWh\n29/10/2028;02:30;29/10/2028;03:00;4;kWh\n",
            "--timezone Europe/Brussels"}),
      "00:00=2000 00:30=4000 01:00=6000 01:30=8000 02:00=?");
}

std::string MarketDocument(const std::string& curve, const std::string& points) {
  return "<?xml version='1.0'?><Publication_MarketDocument "
         "xmlns='urn:x'><TimeSeries><currency_Unit.name>EUR</currency_Unit.name>"
         "<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>" +
         curve +
         "</curveType><Period><timeInterval><start>2028-02-14T10:00Z</start>"
         "<end>2028-02-14T12:00Z</end></timeInterval><resolution>PT30M</resolution>" +
         points + "</Period></TimeSeries></Publication_MarketDocument>";
}

TEST_F(Exports, PricesAsTheirSourcesGiveThem) {
  const auto list = [](const std::string& time, const std::string& price, const std::string& first,
                       const std::string& second) {
    return absl::StrCat(R"([{")", time, R"(": "2028-02-14T11:00Z", ")", price, "\": ", second,
                        R"(}, {")", time, R"(": "2028-02-14T10:00Z", ")", price, "\": ", first,
                        "}]");
  };
  ExpectAll(
      "prices", "10:00=125 11:00=-20",
      {
          {R"({"currency": "NOK", "multiIndexEntries": )" +
           list("deliveryStart", "entryPerArea", R"({"NO1": 125})", R"({"NO1": -20})") + "}"},
          {list("deliveryStart", "entryPerArea", R"({"NO1": 1, "NO2": 125})",
                R"({"NO1": 2, "NO2": -20})"),
           "--column price=entryPerArea.NO2"},
          {R"({"next": null, "results": )" + list("valid_from", "value_inc_vat", "12.5", "-2") +
           "}"},
          {R"({"rates": )" + list("start", "value_inc_vat", "0.125", "-0.02") + "}"},
          {R"({"prices": {"home": )" + list("start_time", "price", "0.125", "-0.02") + "}}"},
          {R"({"SE3": )" + list("start", "price", "125", "-20") + R"(, "SE4": )" +
               list("start", "price", "3", "4") + "}",
           "--where list=SE3"},
          {R"({"data": {"homes": [{"today": )" + list("startsAt", "total", "0.125", "-0.02") +
           "}]}}"},
          {R"({"unit": "kWh", "price_in_cents": true, "raw_today": [{"start": "2028-02-14T10:00Z", "value": 12.5}], "raw_tomorrow": [{"start": "2028-02-14T11:00Z", "value": -2}]})"},
      });
  const std::string points =
      "<Point><position>1</position><price.amount>45</price.amount></Point><Point><position>3</"
      "position><price.amount>7.125</price.amount></Point>";
  EXPECT_EQ(Read("prices", {MarketDocument("A03", points)}),
            "10:00=45 10:30=45 11:00=7.125 11:30=7.125");
  EXPECT_EQ(Read("prices", {MarketDocument("A01", points)}),
            "10:00=45 10:30=? 11:00=7.125 11:30=?");
}

TEST_F(Exports, DocumentsPastTheLimitsAreRefused) {
  EXPECT_THAT(Read("prices", {std::string(100'000, '[')}), HasSubstr("32 levels"));
  EXPECT_THAT(Read("prices", {MarketDocument(
                                 "A01", absl::StrJoin(std::vector<std::string>(1000, "<a>"), ""))}),
              HasSubstr("32 levels"));
  EXPECT_THAT(Read("prices", {"<!DOCTYPE a [<!ENTITY b 'c'>]><a>&b;</a>"}), HasSubstr("entities"));
  EXPECT_THAT(Read("prices", {MarketDocument("A03", "<Point><position>5</position></Point>")}),
              HasSubstr("no position 5"));
  EXPECT_THAT(Read("prices", {"[{\"time\": 1,\n]"}), HasSubstr("line 2"));
}

TEST_F(Exports, ACapacityMayBeAsOnTheFuse) {
  const std::pair<Arguments, int64_t> cases[] = {
      {{"32A"}, 7360},
      {{"3x16A"}, 11'040},
      {{"3×16 A", "--voltage", "400"}, 11'085},
      {{"9kVA"}, 9000},
      {{"40A", "--voltage", "120V"}, 4800},
      {{Write("limit.csv", "time,Limit (A)\n0,10\n")}, 2300},
      {{Write("fuse.csv", "time,limit\n0,3x10A\n")}, 6900}};
  for (const auto& [flags, watts] : cases) {
    Arguments arguments = {
        "simulate", Requests(absl::StrCat("fits,0,1,1,", watts, "\nover,1,2,1,", watts + 1, "\n")),
        "--json", "--capacity"};
    arguments.insert(arguments.end(), flags.begin(), flags.end());
    const Finished finished = Cli(arguments);
    ASSERT_EQ(finished.exit_status, 0) << finished.errors;
    EXPECT_EQ(json::parse(finished.output).at("starts"), (json{{"fits", 0}})) << flags[0];
    EXPECT_THAT(finished.errors, ::testing::ContainsRegex("is taken as|are read as"));
  }
}

TEST_F(Exports, ASeriesSaysWhichPartOfTheRequestsTimeItCovers) {
  const auto notes = [&](const char* flag, const std::string& rows) {
    return Cli({"simulate", Car(), flag, Write("series.csv", "time,end,value\n" + rows)}).errors;
  };
  EXPECT_THAT(notes("--prices", "2028-02-14T10:15Z,2028-02-14T12:00Z,50\n"),
              HasSubstr("covers only 2028-02-14T10:15:00Z to 2028-02-14T11:00:00Z"));
  EXPECT_THAT(notes("--base-load", "2028-02-14T09:00Z,,1kW\n2028-02-14T09:45Z,,2kW\n"),
              HasSubstr("covers only 2028-02-14T10:00:00Z to 2028-02-14T10:30:00Z"));
  EXPECT_EQ(notes("--capacity", "2028-02-14T10:00Z,2028-02-14T11:00Z,9kW\n"), "");
}

// Each flag in a message, as a shell would pass it on.
std::vector<Arguments> AdviceIn(const std::string& message) {
  const std::regex flag(R"((--[a-z-]+) ('([^']*)'|[^ ,;\n]+))");
  std::vector<Arguments> advice;
  for (std::sregex_iterator match(message.begin(), message.end(), flag), end; match != end;
       ++match) {
    std::string value = (*match)[(*match)[3].matched ? 3 : 2];
    if (value.ends_with('.')) value.pop_back();
    advice.push_back({(*match)[1], std::regex_replace(value, std::regex("HEADER|NUMBER"), "1")});
  }
  return advice;
}

TEST_F(Exports, EveryAdvisedFlagLeadsToAnotherOutcome) {
  const std::string window = "2028-02-14T10:00Z,2028-02-14T12:00Z";
  const std::string header = "release,deadline,duration,power\n";
  const auto rows = [](const std::string& first, const std::string& second) {
    return "2028-02-14T10:00Z," + first + "\n2028-02-14T10:30Z," + second + "\n";
  };
  const std::pair<std::string, std::string> cases[] = {
      {"requests", header + window + ",1h,7"},
      {"requests", header + window + ",1,7kW"},
      {"requests", "release,deadline,energy,power\n" + window + ",7,7kW"},
      {"requests", header + "2028-02-14 10:00,2028-02-14 12:00,1h,7kW"},
      {"requests", header + "01/02/2028 10:00Z,01/02/2028 12:00Z,1h,7kW"},
      {"requests", header + "10:00Z,12:00Z,1h,7kW"},
      {"requests", header + "1834135200,1834142400,1h,7kW"},
      {"requests", header + "46797.25,46797.5,1h,7kW"},
      {"requests", header + window + ",1h,\"1,200 W\""},
      {"requests",
       "release,deadline,Charging time,Energy delivered,power\n" + window + ",2h,1kWh,7kW"},
      {"requests", "start,arrival,end,duration,power\n2028-02-14T09:00Z," + window + ",1h,7kW"},
      {"requests", "release,deadline,duration\n" + window + ",1h"},
      {"requests", "id," + header + "\xCC\xE0\xF8\xE8," + window + ",1h,7kW"},
      {"base-load", "time,power\n" + rows("1", "2")},
      {"base-load", "time,Consumption\n" + rows("1", "2")},
      {"base-load", "time,Usage (kW),Usage (kW)\n" + rows("1,2", "2,1")},
      {"base-load", "time,Meter name,kW\n" + rows("Joe's a,1", "b,2") + rows("b,3", "Joe's a,4")},
      {"base-load", "time,kWh\n" + rows("1", "2") + "2028-02-14T11:00Z,3\n2028-02-14T11:30Z,4\n"},
      {"base-load", "time,kWh\n" + rows("9001", "9002")},
      {"base-load", "time,kW\n2028-02-14T00:30Z,1\n2028-02-14T01:00Z,2\n2028-02-14T23:00Z,3\n"},
      {"base-load", "x,y\n1,1kW\n"},
      {"base-load", "time,Demand (kW),Consumption (kWh)\n" + rows("3,1", "4,0.5")},
      {"prices", R"([{"start": "2028-02-14T10:00Z", "price": 8.5}])"},
      {"capacity", "time,limit\n" + rows("11", "9")},
      {"prices", "time,price\n" + rows("0.2", "0.3")},
      {"prices", "time,price (ct)\n" + rows("20", "30")},
      {"prices", "time,price (EUR)\n" + rows("2", "3")},
      {"prices", rows("2", "3")},
      {"prices", "time,price\n06:00,300\n22:00,100\n"},
      {"prices",
       R"({"a": [{"start": "2028-02-14T10:00Z", "price": 30}], "b c": [{"start": "2028-02-14T10:00Z", "price": 40}]})"},
  };
  for (const auto& [kind, text] : cases) {
    const std::string file = Write("advised", text);
    const Arguments among_others =
        kind == "requests" ? Arguments{"simulate", file, "--base-load",
                                       Write("load.csv", "time,power (W)\n" + rows("1", "2"))}
                           : Arguments{"simulate", Car(), "--" + kind, file};
    for (const Arguments& command : {Arguments{"inspect", file, "--as", kind}, among_others}) {
      const std::string message =
          std::regex_replace(Cli(command).errors, std::regex(R"('\\'')"), "\x01");
      ASSERT_THAT(AdviceIn(message), Not(::testing::IsEmpty())) << text << message;
      for (Arguments flag : AdviceIn(message)) {
        std::ranges::replace(flag[1], '\x01', '\'');
        flag.insert(flag.begin(), command.begin(), command.end());
        const Finished followed = Cli(flag);
        EXPECT_NE(followed.exit_status, 2) << flag.back() << followed.errors;
        EXPECT_THAT(followed.errors,
                    AllOf(Not(HasSubstr(message.substr(0, message.find('\n')))),
                          Not(HasSubstr("leave the flag out")), Not(HasSubstr("no row has"))))
            << text << "\n"
            << flag.back();
      }
    }
  }
}

}  // namespace

}  // namespace gridlevel::testing
