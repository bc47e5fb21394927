#include "client/cli/file_flags.h"

#include "client/cli/series_names.h"
#include "client/cli/zone_flags.h"

namespace gridlevel::cli {

void AddRequestFile(CLI::App& command, FileArguments& arguments) {
  command.add_option("FILE", arguments.path, "Requests, as CSV or JSON; - is standard input")
      ->type_name("")
      ->required();
  const FlagGroup reading{command, "Reading"};
  AddSlotFlag(reading, arguments.reading.slot);
  reading.Add("--timezone", arguments.reading.timezone, "NAME",
              "For local times, such as Europe/Berlin");
  reading.Add("--power", arguments.power, "POWER", "For rows that give none, such as 7.2kW");
  reading.Add("--profile", arguments.profile, "STAGES|FILE", "For rows that give no load");
  AddSpellingFlags(command, arguments.reading);
  command.add_flag("--json", arguments.json, "Print JSON")->group("Output");
}

void AddBestEffort(CLI::App& command, FileArguments& arguments) {
  command.add_flag("--best-effort", arguments.best_effort, "Every request takes what it can get")
      ->group("Reading");
}

void AddGrid(CLI::App& command, FileArguments& arguments) {
  const FlagGroup grid{command, "Grid"};
  AddCostFlags(grid, arguments.cost);
  const auto add_series = [&](SeriesKind kind, const char* type, const char* help) {
    grid.Add("--" + SeriesName(kind), arguments.series[kind], type, help);
  };
  add_series(SeriesKind::kBaseLoad, "FILE|POWER", "Load that is not controlled");
  add_series(SeriesKind::kPrice, "FILE", "Prices, as CSV, JSON or ENTSO-E's XML");
  add_series(SeriesKind::kCapacity, "POWER|FILE", "The limit on all load, such as 11kW or 3x25A");
  grid.Add("--circuits", arguments.circuits, "FILE",
           "Limits below that: circuit, parent, capacity");
  grid.Add("--measured-load", arguments.measured_load, "FILE",
           "Other load, which a policy learns only as each slot ends");
  AddSiteFlags(grid, arguments.site);
}

void AddPlot(CLI::App& command, FileArguments& arguments) {
  const FlagGroup output{command, "Output"};
  CLI::Option* plot =
      output.Add("--plot", arguments.plot, "FILE.svg", "Draw the load with and without control");
  output.Add("--plot-from", arguments.plot_from, "TIME", "Where the plot begins")->needs(plot);
  output.Add("--plot-to", arguments.plot_to, "TIME", "Where it ends")->needs(plot);
}

void AddOutput(CLI::App& command, FileArguments& arguments) {
  FlagGroup{command, "Output"}.Add("--output", arguments.output, "FILE",
                                   "Write the schedule: JSON for a .json file, else CSV");
}

void AddSpellingFlags(CLI::App& command, ReadingArguments& arguments) {
  const FlagGroup reading{command, "Reading"};
  const auto add_list = [&](const char* name, std::vector<std::string>& list, const char* type,
                            const char* help) {
    reading.Add(name, list, type, help)->allow_extra_args(false);
  };
  add_list("--column", arguments.columns, "[FILE.]FIELD=HEADER",
           "Which column holds a field, by header or number");
  add_list("--unit", arguments.units, "[FILE.]FIELD=UNIT",
           "The unit of a field's bare numbers, such as power=kW");
  add_list("--where", arguments.where, "[FILE.]HEADER=VALUE",
           "Read only these rows; FILE is requests, prices, base-load, capacity or measured-load");
  add_list("--time-marks", arguments.time_marks, "[FILE.]start|end",
           "Which end of its interval a series' time is");
  add_list("--energy-as", arguments.energy_as, "[FILE.]interval|counter",
           "What a load's energies are");
  reading.Add("--voltage", arguments.voltage, "VOLTS", "For a capacity in amperes (default 230)");
  reading.Add("--date", arguments.date, "DATE", "The day of times like 22:00");
  reading.Add("--date-order", arguments.date_order, "dmy|mdy", "For dates like 01/02/2026")
      ->check(CLI::IsMember({"dmy", "mdy"}).description(""));
  reading.Add("--decimal", arguments.decimal, "point|comma", "For numbers like 1,234")
      ->check(CLI::IsMember({"point", "comma"}).description(""));
  reading.Add("--encoding", arguments.encoding, "NAME",
              "For text that is not Unicode, such as windows-1251");
}

void AddFileFlags(CLI::App& command, FileArguments& arguments) {
  AddRequestFile(command, arguments);
  AddGrid(command, arguments);
  AddOutput(command, arguments);
  AddPlot(command, arguments);
}

}  // namespace gridlevel::cli
