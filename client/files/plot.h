// Draws loads over time as SVG.

#ifndef GRIDLEVEL_CLIENT_FILES_PLOT_H_
#define GRIDLEVEL_CLIENT_FILES_PLOT_H_

#include <optional>
#include <string>
#include <vector>

#include "core/model/grid.h"
#include "core/model/timebase.h"

namespace gridlevel::files {

struct Plot {
  struct Curve {
    std::string label;
    StepSeries<Watts> scheduled;  // Drawn on top of the base load.
  };

  std::string title;
  SlotRange range;
  Timebase timebase;
  std::optional<absl::TimeZone> timezone;  // Without one, the axis counts slots.
  Grid grid;                               // For its base load and capacity.
  std::vector<Curve> curves;               // The first is the baseline, and the last the result.
};

// Where a pixel covers several slots, it shows their highest load.
std::string DrawSvg(const Plot& plot);

}  // namespace gridlevel::files

#endif  // GRIDLEVEL_CLIENT_FILES_PLOT_H_
