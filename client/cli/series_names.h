// What the command line calls each kind of series.

#ifndef GRIDLEVEL_CLIENT_CLI_SERIES_NAMES_H_
#define GRIDLEVEL_CLIENT_CLI_SERIES_NAMES_H_

#include <optional>
#include <string>
#include <vector>

#include "core/model/timed_series.h"

namespace gridlevel::cli {

std::string SeriesName(SeriesKind kind);
std::vector<std::string> SeriesNames();
std::optional<SeriesKind> SeriesNamed(const std::string& name);

}  // namespace gridlevel::cli

#endif  // GRIDLEVEL_CLIENT_CLI_SERIES_NAMES_H_
